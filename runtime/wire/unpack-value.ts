import { RunError } from "../run-error.js";
import type { Token } from "./msgpack.js";
import { byteClasses, errorClasses, Op, type UnpackOptions } from "./value-format.js";
import { decodeTokens } from "./value-tokens.js";

class Unpacker {
  private at = 0;
  private holder: object | undefined;
  private readonly objects: object[] = [];
  private readonly ops: Op[] = [];

  constructor(
    private readonly tokens: readonly Token[],
    private readonly options: UnpackOptions,
  ) {}

  roots(): unknown[] {
    const values: unknown[] = [];
    for (let ordinal = 0; this.at < this.tokens.length;) {
      this.holder = undefined;
      values.push(this.value());
      for (; ordinal < this.objects.length; ordinal++) {
        this.fill((this.holder = this.objects[ordinal]), this.ops[ordinal]);
      }
    }
    return values;
  }

  private next<T extends Token>(): T {
    return this.tokens[this.at++] as T;
  }

  private value(): unknown {
    const token = this.next();
    if (typeof token !== "number") return token;
    switch (token) {
      case Op.Number:
        return this.next();
      case Op.NegativeZero:
        return -0;
      case Op.Undefined:
        return undefined;
      case Op.BigInt:
        return BigInt(this.next<string>());
      case Op.Utf16:
        return Buffer.from(this.next<Uint8Array>()).toString("utf16le");
      case Op.RegisteredSymbol:
        return Symbol.for(this.value() as string);
      case Op.WellKnownSymbol:
        return Reflect.get(Symbol, this.value() as string);
      case Op.Seen:
        return this.objects[this.next<number>()];
      case Op.Reference:
        return this.options.resolve!(this.next<number>(), this.holder);
      case Op.Instance: {
        const id = this.next<string>();
        const object = this.value() as object;
        if (this.options.adopt?.(id, object)) return object;
        return Object.setPrototypeOf(object, this.prototype(id));
      }
      default: {
        const object = this.shell(token);
        this.objects.push(object);
        this.ops.push(token);
        return object;
      }
    }
  }

  private prototype(id: string): object {
    const prototype = this.options.classes?.prototypeOf(id);
    if (prototype) return prototype;
    throw new RunError(
      "CANNOT_SEND",
      `An instance of ${id} reached a rank that has not loaded its class. Send plain data instead.`,
    );
  }

  private shell(op: Op): object {
    switch (op) {
      case Op.BareObject:
        return Object.create(null) as object;
      case Op.Array:
      case Op.IrregularArray:
        return new Array<unknown>(this.next<number>());
      case Op.Map:
        return new Map();
      case Op.Set:
        return new Set();
      case Op.Date:
        return new Date(this.next<number>());
      case Op.RegExp:
        return new RegExp(this.value() as string, this.next<string>());
      case Op.Url:
        return new URL(this.next<string>());
      case Op.Error:
        return new errorClasses[this.next<number>()]();
      case Op.Bytes: {
        const kind = byteClasses[this.next<number>()];
        const { buffer } = new Uint8Array(this.next<Uint8Array>());
        if (kind === ArrayBuffer) return buffer;
        if (kind === Buffer) return Buffer.from(buffer);
        return new (kind as new (buffer: ArrayBuffer) => object)(buffer);
      }
      default:
        return {};
    }
  }

  // Goes round a subclass's own `set` and `add`, and round setters, which all ran on the sender.
  private fill(object: object, op: Op): void {
    if (op === Op.Bytes || op === Op.Url) return;
    if (op === Op.Array) {
      const array = object as unknown[];
      for (let at = 0; at < array.length; at++) array[at] = this.value();
      return;
    }
    if (op === Op.Map || op === Op.Set) {
      for (let left = this.next<number>(); left > 0; left--) {
        if (op === Op.Map) Map.prototype.set.call(object, this.value(), this.value());
        else Set.prototype.add.call(object, this.value());
      }
    }
    for (let left = this.next<number>(); left > 0; left--) {
      const enumerable = this.next<boolean>();
      const key = this.value() as PropertyKey;
      const value = this.value();
      if ((enumerable && !(key in object)) || (op === Op.RegExp && key === "lastIndex")) {
        (object as Record<PropertyKey, unknown>)[key] = value;
      } else {
        Object.defineProperty(object, key, {
          value,
          enumerable,
          writable: true,
          configurable: true,
        });
      }
    }
  }
}

export function unpackValue(bytes: Uint8Array, options: UnpackOptions = {}): unknown {
  return unpackValues(bytes, options)[0];
}

export function unpackValues(bytes: Uint8Array, options: UnpackOptions): unknown[] {
  return bytes.length === 0 ? [] : new Unpacker(decodeTokens(bytes), options).roots();
}
