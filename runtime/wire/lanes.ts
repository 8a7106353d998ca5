// A message is a few lanes, each a list of values. Numbers, text, dates, and records, tuples and
// lists of those travel column by column in typed segments. Any other lane goes whole to the
// general packer, which also keeps cycles and shared references.
import { aligned } from "./header.js";
import { codeFor, isPlainArray, type Shape } from "./shapes.js";
import { Texts } from "./texts.js";
import { type ClassTable, packValue, unpackValue } from "./values.js";
import {
  arrayOf,
  isOnes,
  type Lane,
  numbersOf,
  ones,
  Shaped,
  type Vector,
  Words,
} from "./vector.js";

export type { Lane };

const typedKinds = [Float64Array, Int32Array, Uint32Array, Uint16Array, Uint8Array] as const;
type Typed = Float64Array | Int32Array | Uint32Array | Uint16Array | Uint8Array;

/** Says how to read a lane. Its segments follow in the order of a depth-first walk. */
type Layout =
  | ["typed", kind: number, length: number]
  | ["text", encoding: "latin1" | "utf16le", lengths: Layout, bytes: Layout]
  | ["ones", length: number]
  | ["words", ids: Layout, words: Layout]
  | ["dates", times: Layout]
  | ["lists", lengths: Layout, elements: Layout]
  | ["shaped", shape: Shape, length: number, columns: Layout[]]
  | ["packed", bytes: Layout]
  | ["brief", values: unknown[]];

const MAX_DEPTH = 5;
const MAX_TUPLE = 8;
const MAX_FIELDS = 128;
const MAX_BRIEF_TEXT = 256;
/** Well below the longest string that V8 can make, and the longest array. */
const MAX_JOINED = 2 ** 26;

const isPrimitive = (value: unknown): boolean =>
  Object(value) !== value && typeof value !== "symbol";
const isPlainDate = (value: unknown): boolean =>
  value instanceof Date &&
  Object.getPrototypeOf(value) === Date.prototype &&
  Object.keys(value).length === 0;

/** The length of each, if all pass `is` and together they are not too long to join. */
function lengthsOf(
  values: readonly unknown[],
  is: (value: unknown) => boolean,
): Int32Array | undefined {
  const lengths = new Int32Array(values.length);
  let total = 0;
  for (let at = 0; at < values.length; at++) {
    if (!is(values[at])) return undefined;
    total += lengths[at] = (values[at] as string).length;
  }
  return total <= MAX_JOINED ? lengths : undefined;
}

/** Whether it is a few numbers and short texts, in lists, all of which JSON gives back as they were. */
function isBrief(value: unknown, depth = 0): boolean {
  if (typeof value === "number") return Number.isFinite(value) && !Object.is(value, -0);
  if (typeof value === "string") return value.length <= MAX_BRIEF_TEXT;
  if (depth === 2 || !Array.isArray(value) || value.length > MAX_TUPLE) return false;
  return isPlainArray(value) && value.every((part) => isBrief(part, depth + 1));
}

const isString = (value: unknown): boolean => typeof value === "string";

class Writer {
  readonly segments: Typed[] = [];

  constructor(private readonly classes: ClassTable | undefined) {}

  typed(segment: Typed): Layout {
    this.segments.push(segment);
    return ["typed", typedKinds.findIndex((kind) => segment instanceof kind), segment.length];
  }

  packed(values: readonly unknown[]): Layout {
    return [
      "packed",
      this.typed(packValue(values, { classes: this.classes, name: "items" }) as Typed),
    ];
  }

  /** Undefined, with nothing written, if a part of it has to go to the general packer. */
  vector(vector: Vector, depth: number): Layout | undefined {
    if (Array.isArray(vector)) return this.columnar(vector, depth);
    if (isOnes(vector)) return ["ones", vector.length];
    if (vector instanceof Words) return this.words(vector);
    if (vector instanceof Texts) return this.units(vector);
    if (!(vector instanceof Shaped)) return this.typed(vector as Typed);
    const written = this.segments.length;
    const layout = this.shaped(vector.shape, vector.length, vector.columns, depth);
    if (!layout) this.segments.length = written;
    return layout;
  }

  private words(vector: Words): Layout | undefined {
    const { words } = vector.dictionary;
    if (words.length > vector.length) return this.columnar(arrayOf(vector), 0);
    return ["words", this.typed(vector.ids), this.columnar(words, 0)!];
  }

  /** Undefined, with nothing written, unless every value is a shallow tree of plain data. */
  private columnar(values: readonly unknown[], depth: number): Layout | undefined {
    const written = this.segments.length;
    const layout = depth < MAX_DEPTH ? this.byFirst(values, depth) : undefined;
    if (layout) return layout;
    this.segments.length = written;
    return values.every(isPrimitive) ? this.packed(values) : undefined;
  }

  private byFirst(values: readonly unknown[], depth: number): Layout | undefined {
    const first = values[0];
    if (typeof first === "number" || values.length === 0) {
      const numbers = numbersOf(values);
      return numbers && this.typed(numbers);
    }
    if (typeof first === "string") return this.text(values);
    if (typeof first !== "object" || first === null) return undefined;
    if (first instanceof Date) {
      if (!values.every(isPlainDate)) return undefined;
      return ["dates", this.typed(new Float64Array((values as Date[]).map((d) => d.getTime())))];
    }
    if (Array.isArray(first)) {
      const tuples = first.length <= MAX_TUPLE && codeFor(first.length).split(values);
      return tuples
        ? this.shaped(first.length, values.length, tuples, depth)
        : this.lists(values, depth);
    }
    if (Object.getPrototypeOf(first) !== Object.prototype) return undefined;
    const names = Object.getOwnPropertyNames(first);
    const isData = (name: string): boolean =>
      "value" in Object.getOwnPropertyDescriptor(first, name)!;
    const records =
      names.length <= MAX_FIELDS && names.every(isData) && codeFor(names).split(values);
    return records ? this.shaped(names, values.length, records, depth) : undefined;
  }

  private text(values: readonly unknown[]): Layout | undefined {
    const lengths = lengthsOf(values, isString);
    if (!lengths) return undefined;
    const joined = values.join("");
    const encoding = /[\u0100-\uffff]/.test(joined) ? "utf16le" : "latin1";
    return ["text", encoding, this.typed(lengths), this.typed(Buffer.from(joined, encoding))];
  }

  private units(texts: Texts): Layout {
    const { buffer, byteOffset, byteLength } = texts.own;
    const lengths = this.typed(texts.lengths());
    const bytes = this.typed(new Uint8Array(buffer, byteOffset, byteLength));
    return ["text", texts.isWide ? "utf16le" : "latin1", lengths, bytes];
  }

  private lists(values: readonly unknown[], depth: number): Layout | undefined {
    const lengths = lengthsOf(values, isPlainArray);
    if (!lengths) return undefined;
    const all: unknown[] = [];
    for (const list of values as unknown[][]) for (const element of list) all.push(element);
    const head = this.typed(lengths);
    const elements = this.columnar(all, depth + 1);
    return elements && ["lists", head, elements];
  }

  private shaped(
    shape: Shape,
    length: number,
    columns: readonly Vector[],
    depth: number,
  ): Layout | undefined {
    const layouts: Layout[] = [];
    for (const column of columns) {
      const layout = this.vector(column, depth + 1);
      if (!layout) return undefined;
      layouts.push(layout);
    }
    return ["shaped", shape, length, layouts];
  }
}

class Reader {
  constructor(
    private readonly buffer: ArrayBuffer,
    private at: number,
    private readonly classes: ClassTable | undefined,
    private readonly keepsUnits: boolean,
  ) {}

  lane(layout: Layout): Vector {
    switch (layout[0]) {
      case "typed": {
        const segment = new typedKinds[layout[1]](this.buffer, this.at, layout[2]);
        this.at += aligned(segment.byteLength);
        return segment;
      }
      case "text": {
        const lengths = this.lane(layout[2]) as Int32Array;
        const bytes = this.lane(layout[3]) as Uint8Array;
        const isWide = layout[1] === "utf16le";
        const units = isWide
          ? new Uint16Array(this.buffer, bytes.byteOffset, bytes.length / 2)
          : bytes;
        const texts = Texts.of(lengths, units);
        return this.keepsUnits ? texts : texts.strings();
      }
      case "ones":
        return ones(layout[1]);
      case "words":
        return new Words(this.lane(layout[1]) as Int32Array, {
          words: arrayOf(this.lane(layout[2])) as string[],
        });
      case "dates":
        return Array.from(this.lane(layout[1]) as Float64Array, (time) => new Date(time));
      case "lists": {
        const lengths = this.lane(layout[1]) as Int32Array;
        return cut(arrayOf(this.lane(layout[2])), lengths);
      }
      case "shaped":
        return new Shaped(
          layout[1],
          layout[3].map((column) => this.lane(column)),
          layout[2],
        );
      case "brief":
        return layout[1];
      case "packed":
        return unpackValue(this.lane(layout[1]) as Uint8Array, { classes: this.classes }) as Lane;
    }
  }
}

function cut(whole: unknown[], lengths: Int32Array): unknown[] {
  const pieces = new Array<unknown>(lengths.length);
  for (let at = 0, from = 0; at < lengths.length; from += lengths[at++]) {
    pieces[at] = whole.slice(from, from + lengths[at]);
  }
  return pieces;
}

export interface LaneOptions {
  readonly classes?: ClassTable;
  /** Bytes left free at the front, for the comm's header. A multiple of 8. */
  readonly reserve: number;
  /** False sends every plain list to the general packer. */
  readonly columnar: boolean;
}

/**
 * The result starts the buffer that `allocate` gave. A typed lane arrives as the same type. With
 * `briefly`, a lane of a few plain values is written into the header, which is quicker than making
 * columns of them.
 */
export function packLanes(
  lanes: readonly Vector[],
  options: LaneOptions,
  briefly = false,
  allocate: (length: number) => Buffer = Buffer.allocUnsafeSlow,
): Uint8Array {
  const writer = new Writer(options.classes);
  const layouts = lanes.map((lane): Layout => {
    if (briefly && isBrief(lane)) return ["brief", lane as unknown[]];
    const columnar = options.columnar || ArrayBuffer.isView(lane);
    return (columnar && writer.vector(lane, 0)) || writer.packed(arrayOf(lane));
  });
  const header = JSON.stringify(layouts);
  const headerBytes = Buffer.byteLength(header);
  let at = options.reserve + aligned(4 + headerBytes);
  const bytes = allocate(
    writer.segments.reduce((sum, segment) => sum + aligned(segment.byteLength), at),
  );
  bytes.writeUInt32LE(headerBytes, options.reserve);
  bytes.write(header, options.reserve + 4);
  for (const { buffer, byteOffset, byteLength } of writer.segments) {
    bytes.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    at += aligned(byteLength);
  }
  return new Uint8Array(bytes.buffer, 0, bytes.length);
}

/**
 * Lanes of numbers are views into `bytes`, which must start on a multiple of 8. With `keepsUnits`,
 * so are lanes of strings.
 */
export function unpackLanes(bytes: Uint8Array, options: LaneOptions, keepsUnits = false): Vector[] {
  const view = Buffer.from(bytes.buffer, bytes.byteOffset + options.reserve);
  const headerBytes = view.readUInt32LE(0);
  const layouts = JSON.parse(view.toString("utf8", 4, 4 + headerBytes)) as Layout[];
  const start = view.byteOffset + aligned(4 + headerBytes);
  const reader = new Reader(bytes.buffer as ArrayBuffer, start, options.classes, keepsUnits);
  return layouts.map((layout) => reader.lane(layout));
}
