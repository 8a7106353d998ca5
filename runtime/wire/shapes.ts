// Code made for one shape of record or tuple, so that V8 sees fixed property names.
// Names come from users' data and enter the source only as JSON strings.

/** Property names, or for a tuple its length. */
export type Shape = readonly string[] | number;

export interface ShapeCode {
  /** The items whose parts are in `columns`. */
  join(columns: readonly ArrayLike<unknown>[], length: number): unknown[];
  /** The inverse, or undefined unless every item is plain and has just this shape. */
  split(items: ArrayLike<unknown>): unknown[][] | undefined;
  /** As `split`, for the first of some items that have this shape, if all their parts are numbers. */
  numbers(items: ArrayLike<unknown>, length: number): Float64Array[] | undefined;
}

/** An object or array literal. A literal `"__proto__":` would set the prototype; a computed one does not. */
export function literal(shape: Shape, parts: readonly string[]): string {
  if (typeof shape === "number") return `[${parts.join(", ")}]`;
  const key = (name: string): string =>
    name === "__proto__" ? '["__proto__"]' : JSON.stringify(name);
  return `{ ${shape.map((name, at) => `${key(name)}: ${parts[at]}`).join(", ")} }`;
}

/** The source of each property's key. */
export function keysOf(shape: Shape): string[] {
  return (typeof shape === "number" ? [...Array(shape).keys()] : shape).map((key) =>
    JSON.stringify(key),
  );
}

export function isPlainArray(item: unknown): item is unknown[] {
  return (
    Array.isArray(item) &&
    Object.getPrototypeOf(item) === Array.prototype &&
    Object.values(item).length === item.length &&
    !item.includes(undefined)
  );
}

function isRecordOf(item: unknown, names: readonly string[]): boolean {
  if (typeof item !== "object" || item === null) return false;
  if (Object.getPrototypeOf(item) !== Object.prototype) return false;
  let count = 0;
  for (const name in item) if (name !== names[count++]) return false;
  return count === names.length && Object.getOwnPropertySymbols(item).length === 0;
}

function generate(shape: Shape): ShapeCode {
  const keys = keysOf(shape);
  const columns = keys.map((_, at) => `c${at}`);
  const fits =
    typeof shape === "number"
      ? `isPlainArray(item) && item.length === shape`
      : "isRecordOf(item, shape)";
  const source = `return {
    join([${columns}], length) {
      const items = new Array(length);
      for (let i = 0; i < length; i++) items[i] = ${literal(
        shape,
        columns.map((c) => `${c}[i]`),
      )};
      return items;
    },
    split(items) {
      ${columns.map((column) => `const ${column} = new Array(items.length);`).join(" ")}
      for (let i = 0; i < items.length; i++) {
        const item = items[i];
        if (!(${fits})) return undefined;
        ${keys.map((key, at) => `c${at}[i] = item[${key}];`).join(" ")}
      }
      return [${columns}];
    },
    numbers(items, length) {
      ${columns.map((column) => `const ${column} = new Float64Array(length);`).join(" ")}
      for (let i = 0; i < length; i++) {
        const item = items[i];
        ${keys.map((key, at) => `if (typeof item[${key}] !== "number") return undefined; c${at}[i] = item[${key}];`).join(" ")}
      }
      return [${columns}];
    },
  };`;
  const make = new Function("shape", "isPlainArray", "isRecordOf", source);
  return make(shape, isPlainArray, isRecordOf) as ShapeCode;
}

const REMEMBERED = 512;
const known = new Map<string, ShapeCode>();

export function codeFor(shape: Shape): ShapeCode {
  const name = JSON.stringify(shape);
  let code = known.get(name);
  if (!code) {
    if (known.size === REMEMBERED) known.clear();
    known.set(name, (code = generate(shape)));
  }
  return code;
}
