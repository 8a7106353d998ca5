// Any values as JSON. This is a stored format, and so shares nothing with the wire's, which changes.
// Objects stand in a flat list and are named by their place in it, so cycles and depth are no trouble.
import { nativeBuffer, storedBytes } from "./byte-order.js";
import { type ClassName, nameOfClass, prototypeNamed } from "./classes.js";

type Term = string | number | boolean | null | readonly [number] | readonly [string, string?];

type Entry = [
  kind: string,
  contents: Term[],
  properties: Term[],
  hiddenProperties?: Term[],
  instanceOf?: ClassName,
];

const errors = { Error, TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError };
const views = {
  DataView,
  Uint8Array,
  Uint8ClampedArray,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
};
const others = { Object, Array, Map, Set, Date, RegExp, URL, ArrayBuffer, Buffer };

const kinds = new Map<object | null, string>([
  [null, "Bare"],
  ...Object.entries({ ...others, ...errors, ...views }).map(
    ([name, { prototype }]) => [prototype, name] as const,
  ),
]);

/** The values must be such as the wire carries. */
export class ValueWriter {
  private ordinals = new Map<object, number>();

  text(values: ArrayLike<unknown>): string {
    this.ordinals = new Map();
    const terms = Array.from(values, this.term);
    const entries: Entry[] = [];
    for (const object of this.ordinals.keys()) entries.push(this.entry(object));
    return JSON.stringify([terms, entries]);
  }

  private readonly term = (value: unknown): Term => {
    switch (typeof value) {
      case "string":
      case "boolean":
        return value;
      case "number":
        if (Object.is(value, -0)) return ["number", "-0"];
        return Number.isFinite(value) ? value : ["number", String(value)];
      case "bigint":
        return ["bigint", String(value)];
      case "undefined":
        return ["undefined"];
      case "symbol": {
        const key = Symbol.keyFor(value);
        return key === undefined
          ? ["wellKnown", value.description!.slice("Symbol.".length)]
          : ["symbol", key];
      }
      default:
        if (value === null) return null;
        if (!this.ordinals.has(value!)) this.ordinals.set(value!, this.ordinals.size);
        return [this.ordinals.get(value!)!];
    }
  };

  private entry(object: object): Entry {
    const own = Object.getPrototypeOf(object) as object | null;
    let base = own;
    while (!kinds.has(base)) base = Object.getPrototypeOf(base) as object | null;
    const { kind, contents, keys } = partsOf(object, kinds.get(base)!);
    const [shown, hidden]: Term[][] = [[], []];
    for (const key of keys) {
      const isShown = Object.prototype.propertyIsEnumerable.call(object, key);
      (isShown ? shown : hidden).push(this.term(key), this.term(Reflect.get(object, key)));
    }
    const entry: Entry = [kind, contents.map(this.term), shown];
    if (hidden.length > 0 || base !== own) entry.push(hidden);
    if (base === own) return entry;
    entry[4] = nameOfClass(own!);
    return entry;
  }
}

function partsOf(
  object: object,
  kind: string,
): { kind: string; contents: unknown[]; keys: PropertyKey[] } {
  if (ArrayBuffer.isView(object) || object instanceof ArrayBuffer) {
    const view = ArrayBuffer.isView(object) ? object : new Uint8Array(object);
    return { kind, contents: [storedBytes(view).toString("base64")], keys: [] };
  }
  if (object instanceof URL) return { kind, contents: [object.href], keys: [] };
  const keys = Reflect.ownKeys(object);
  const contents: unknown[] = [];
  if (Array.isArray(object)) {
    const end = keys.indexOf("length");
    if (end !== object.length) {
      return { kind: "SparseArray", contents: [object.length], keys: keys.toSpliced(end, 1) };
    }
    for (let at = 0; at < end; at++) contents.push(object[at]);
    return { kind, contents, keys: keys.slice(end + 1) };
  }
  if (object instanceof Map) Map.prototype.forEach.call(object, (v, k) => contents.push(k, v));
  else if (object instanceof Set) Set.prototype.forEach.call(object, (v) => contents.push(v));
  else if (object instanceof Date) contents.push(object.getTime());
  else if (object instanceof RegExp) contents.push(object.source, object.flags);
  return { kind, contents, keys };
}

function shellOf([kind, [first, second]]: Entry, read: (term: Term) => unknown): object {
  const bytes = (width: number): ArrayBuffer =>
    nativeBuffer(Buffer.from(first as string, "base64"), width);
  switch (kind) {
    case "Object":
      return {};
    case "Bare":
      return Object.create(null) as object;
    case "Array":
      return [];
    case "SparseArray":
      return new Array<unknown>(first as number);
    case "Map":
      return new Map();
    case "Set":
      return new Set();
    case "Date":
      return new Date(read(first) as number);
    case "RegExp":
      return new RegExp(first as string, second as string);
    case "URL":
      return new URL(first as string);
    case "ArrayBuffer":
      return bytes(1);
    case "Buffer":
      return Buffer.from(bytes(1));
  }
  if (Object.hasOwn(errors, kind)) return new errors[kind as "Error"]();
  const View = views[kind as "Int32Array"];
  return new View(bytes(View.BYTES_PER_ELEMENT ?? 1));
}

function fill(object: object, entry: Entry, read: (term: Term) => unknown): void {
  const [kind, contents, shown, hidden = []] = entry;
  if (kind === "Array") for (const term of contents) (object as unknown[]).push(read(term));
  if (kind === "Set") for (const term of contents) (object as Set<unknown>).add(read(term));
  for (let at = 0; kind === "Map" && at < contents.length; at += 2) {
    (object as Map<unknown, unknown>).set(read(contents[at]), read(contents[at + 1]));
  }
  for (const properties of [hidden, shown]) {
    const enumerable = properties === shown;
    for (let at = 0; at < properties.length; at += 2) {
      const [key, value] = [read(properties[at]) as PropertyKey, read(properties[at + 1])];
      const isPlain = enumerable ? !(key in object) : kind === "RegExp" && key === "lastIndex";
      if (isPlain) (object as Record<PropertyKey, unknown>)[key] = value;
      else
        Object.defineProperty(object, key, {
          value,
          enumerable,
          writable: true,
          configurable: true,
        });
    }
  }
}

export function readValues(text: string): unknown[] {
  const [terms, entries] = JSON.parse(text) as [Term[], Entry[]];
  const objects: object[] = [];
  const read = (term: Term): unknown => {
    if (typeof term !== "object" || term === null) return term;
    const [tag, operand] = term as [number | string, string];
    if (typeof tag === "number") return objects[tag];
    if (tag === "number") return Number(operand);
    if (tag === "bigint") return BigInt(operand);
    if (tag === "symbol") return Symbol.for(operand);
    return tag === "wellKnown" ? Reflect.get(Symbol, operand) : undefined;
  };
  for (const entry of entries) objects.push(shellOf(entry, read));
  const prototypes = new Map<string, object>();
  entries.forEach((entry, at) => {
    fill(objects[at], entry, read);
    const name = entry[4];
    if (!name) return;
    if (!prototypes.has(name[2])) prototypes.set(name[2], prototypeNamed(name));
    Object.setPrototypeOf(objects[at], prototypes.get(name[2])!);
  });
  return terms.map(read);
}
