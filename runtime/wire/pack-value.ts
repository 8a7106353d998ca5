import { RunError } from "../run-error.js";
import { survivesUtf8, type Token } from "./msgpack.js";
import { byteClasses, errorClasses, Op, type PackOptions } from "./value-format.js";
import { encodeTokens } from "./value-tokens.js";

/** An object whose contents are still to be written, and the way to it. */
interface Visit {
  readonly object: object;
  readonly op: Op;
  readonly parent: Visit | undefined;
  readonly step: PropertyKey;
}

const builtIns = new Map<object | null, readonly [op: Op, variant: number]>([
  [Object.prototype, [Op.Object, 0]],
  [null, [Op.BareObject, 0]],
  [Array.prototype, [Op.Array, 0]],
  [Map.prototype, [Op.Map, 0]],
  [Set.prototype, [Op.Set, 0]],
  [Date.prototype, [Op.Date, 0]],
  [RegExp.prototype, [Op.RegExp, 0]],
  [URL.prototype, [Op.Url, 0]],
  ...errorClasses.map(({ prototype }, index) => [prototype, [Op.Error, index]] as const),
  ...byteClasses.map(({ prototype }, index) => [prototype, [Op.Bytes, index]] as const),
]);

const MAP_LIMIT = 2 ** 23;

class Packer {
  readonly tokens: Token[] = [];
  private readonly visits: Visit[] = [];
  // Several, because one Map stops at 2^24 entries.
  private readonly ordinals = [new Map<object, number>()];
  private current: Visit | undefined;
  private finished = 0;
  private name = "";

  constructor(private readonly options: PackOptions) {}

  root(name: string, value: unknown): void {
    this.name = name;
    this.current = undefined;
    this.value(value, "");
    while (this.finished < this.visits.length) this.contents(this.visits[this.finished++]);
  }

  private value(value: unknown, step: PropertyKey): void {
    switch (typeof value) {
      case "string":
        if (survivesUtf8(value)) this.tokens.push(value);
        else this.tokens.push(Op.Utf16, Buffer.from(value, "utf16le"));
        return;
      case "number":
        if (Object.is(value, -0)) this.tokens.push(Op.NegativeZero);
        else this.tokens.push(Op.Number, value);
        return;
      case "boolean":
        return void this.tokens.push(value);
      case "undefined":
        return void this.tokens.push(Op.Undefined);
      case "bigint":
        return void this.tokens.push(Op.BigInt, String(value));
      case "symbol":
        return this.symbol(value, step);
      default:
        return value === null ? void this.tokens.push(null) : this.object(value as object, step);
    }
  }

  private symbol(symbol: symbol, step: PropertyKey): void {
    const registered = Symbol.keyFor(symbol);
    const wellKnown = symbol.description?.replace(/^Symbol\./, "") ?? "";
    if (registered === undefined && Reflect.get(Symbol, wellKnown) !== symbol) {
      this.refuse(step, "a unique symbol", "Use a string, or Symbol.for.");
    }
    this.tokens.push(registered === undefined ? Op.WellKnownSymbol : Op.RegisteredSymbol);
    this.value(registered ?? wellKnown, step);
  }

  private object(object: object, step: PropertyKey): void {
    for (const ordinals of this.ordinals) {
      const ordinal = ordinals.get(object);
      if (ordinal !== undefined) return void this.tokens.push(Op.Seen, ordinal);
    }
    const reference = this.options.refer?.(object);
    if (reference !== undefined) return void this.tokens.push(Op.Reference, reference);
    if (typeof object === "function") {
      const remedy = "Send the data that it needs, and call it on the other side.";
      this.refuse(step, "a function", this.options.functionRemedy ?? remedy);
    }
    const [op, variant] = this.kindOf(object, step);
    if (this.ordinals[0].size === MAP_LIMIT) this.ordinals.unshift(new Map());
    this.ordinals[0].set(object, this.visits.length);
    const exact = op === Op.Array && !isRegular(object as unknown[]) ? Op.IrregularArray : op;
    this.shell(object, exact, variant, step);
    this.visits.push({ object, op: exact, parent: this.current, step });
  }

  /** The built-in kind that the object is or extends. Names its class first, if it has one. */
  private kindOf(object: object, step: PropertyKey): readonly [Op, number] {
    let prototype = Object.getPrototypeOf(object) as object | null;
    const own = builtIns.get(prototype);
    if (own) return own;
    const id = this.options.classes?.idOf(prototype as object);
    if (id === undefined) {
      const name = (prototype as object).constructor?.name || "an unnamed class";
      const reason = this.options.classes?.whyNot?.(prototype as object);
      this.refuse(step, `an instance of ${name}`, reason ?? "Turn it into plain data first.");
    }
    this.tokens.push(Op.Instance, id);
    while (!builtIns.has(prototype)) prototype = Object.getPrototypeOf(prototype) as object | null;
    return builtIns.get(prototype)!;
  }

  private shell(object: object, op: Op, variant: number, step: PropertyKey): void {
    this.tokens.push(op);
    if (op === Op.Array || op === Op.IrregularArray) this.tokens.push((object as []).length);
    else if (op === Op.Date) this.tokens.push((object as Date).getTime());
    else if (op === Op.Url) this.tokens.push((object as URL).href);
    else if (op === Op.Error) this.tokens.push(variant);
    else if (op === Op.RegExp) {
      this.value((object as RegExp).source, step);
      this.tokens.push((object as RegExp).flags);
    } else if (op === Op.Bytes) {
      const view = ArrayBuffer.isView(object) ? object : new Uint8Array(object as ArrayBuffer);
      if (view.buffer instanceof SharedArrayBuffer) {
        this.refuse(step, "shared memory", "Ranks share nothing: send a copy (`.slice()`).");
      }
      this.tokens.push(variant, new Uint8Array(view.buffer, view.byteOffset, view.byteLength));
    }
  }

  private contents(visit: Visit): void {
    const { object, op } = (this.current = visit);
    if (op === Op.Array) return (object as unknown[]).forEach((item, at) => this.value(item, at));
    if (op === Op.Bytes || op === Op.Url) return;
    if (op === Op.Map || op === Op.Set) {
      const entries = op === Op.Map ? Map.prototype.entries : Set.prototype.entries;
      this.tokens.push((object as Set<unknown>).size);
      let at = 0;
      for (const [key, value] of Reflect.apply(entries, object, []) as Iterable<unknown[]>) {
        if (op === Op.Map) this.value(key, `<key ${at}>`);
        this.value(value, `<value ${at++}>`);
      }
    }
    this.properties(object, op);
  }

  private properties(object: object, op: Op): void {
    const keys = Reflect.ownKeys(object).filter((k) => op !== Op.IrregularArray || k !== "length");
    this.tokens.push(keys.length);
    for (const key of keys) {
      const property = Object.getOwnPropertyDescriptor(object, key)!;
      // From Node 22 on, `stack` is an accessor that V8 itself put there.
      const isStack = op === Op.Error && key === "stack";
      if (!("value" in property) && !isStack) {
        this.refuse(key, "a getter or setter", "Store its value in an ordinary property.");
      }
      this.tokens.push(property.enumerable === true);
      this.value(key, key);
      this.value(isStack ? (object as Error).stack : property.value, key);
    }
  }

  private refuse(step: PropertyKey, what: string, remedy: string): never {
    let path = this.current ? showStep(step) : "";
    for (let visit = this.current; visit?.parent; visit = visit.parent) {
      path = showStep(visit.step) + path;
    }
    const where = this.name + path;
    throw new RunError(
      "CANNOT_SEND",
      `${where} is ${what}, which cannot go to another rank. ${remedy}`,
    );
  }
}

function isRegular(array: readonly unknown[]): boolean {
  for (let at = 0; at < array.length; at++) {
    if (array[at] === undefined && !(at in array)) return false;
  }
  return Object.values(array).length === array.length;
}

function showStep(step: PropertyKey): string {
  if (typeof step !== "string") return `[${String(step)}]`;
  return /^([A-Za-z_$][\w$]*|<(key|value) \d+>)$/.test(step)
    ? `.${step}`
    : `[${JSON.stringify(step)}]`;
}

/** Bytes from which `unpackValue` makes an equal value, or an error with the path to the obstacle. */
export function packValue(value: unknown, options: PackOptions = {}): Uint8Array {
  return packValues([[options.name ?? "value", value]], options);
}

/**
 * Packs named values as one graph, so that what they share stays shared. Each is finished before
 * the next is asked for, which lets `options.refer` add to the list.
 */
export function packValues(
  values: Iterable<readonly [name: string, value: unknown]>,
  options: PackOptions,
): Uint8Array {
  const packer = new Packer(options);
  for (const [name, value] of values) packer.root(name, value);
  return packer.tokens.length === 0 ? new Uint8Array() : encodeTokens(packer.tokens);
}

/** Whether objects with this prototype travel without any help from a class table. */
export const isBuiltInPrototype = (prototype: object | null): boolean => builtIns.has(prototype);
