// From the bytes of a page's values to a column.
import { isAscii } from "node:buffer";
import type { Encoding, SchemaElement } from "hyparquet";
import { pickFloats } from "../../wire/vector.js";
import type { Column } from "../batch.js";
import { BadRow } from "../rows/format.js";
import { type Form, notUtf8, type Stored, textAt } from "./forms.js";
import { hyparquet, readerOf, Unsupported } from "./library.js";
import { decodeRuns } from "./runs.js";

export interface Values {
  readonly column: Column;
  /** Whether any is a `BadRow`. */
  readonly faulty: boolean;
}

/** V8 copies a substring that is shorter than this, and keeps the whole string for a longer one. */
const COPIED_SUBSTRING = 13;

/** Arrays that one column uses for page after page. */
export class Scratch {
  private readonly buffers: ArrayBuffer[] = [];

  integers(use: "repetitions" | "definitions" | "indexes", count: number): Int32Array {
    const slot = ["repetitions", "definitions", "indexes"].indexOf(use);
    return new Int32Array(this.reserve(slot, 4 * count), 0, count);
  }

  numbers(count: number): Float64Array {
    return new Float64Array(this.reserve(3, 8 * count), 0, count);
  }

  bytes(count: number): Uint8Array {
    return new Uint8Array(this.reserve(4, count), 0, count);
  }

  private reserve(slot: number, bytes: number): ArrayBuffer {
    if (!(this.buffers[slot]?.byteLength >= bytes))
      this.buffers[slot] = new ArrayBuffer(Math.ceil(1.1 * bytes));
    return this.buffers[slot];
  }
}

const tooFew = (): Error => new Error("a page has too few values");

function storedValues(
  bytes: Buffer,
  encoding: Encoding,
  count: number,
  element: SchemaElement,
): ArrayLike<Stored> {
  const library = hyparquet();
  const reader = readerOf(bytes);
  const [type, length] =
    element.type === "INT96"
      ? (["FIXED_LEN_BYTE_ARRAY", 12] as const)
      : [element.type!, element.type_length];
  let values: ArrayLike<Stored>;
  if (encoding === "PLAIN") {
    if (count > 8 * bytes.length) throw tooFew();
    values = library.readPlain(reader, type, count, length);
  } else if (encoding === "BYTE_STREAM_SPLIT") {
    values = library.byteStreamSplit(reader, count, type, length);
  } else if (encoding === "RLE" && type === "BOOLEAN") {
    decodeRuns(bytes.subarray(4), 1, 2, (values = new Int32Array(count)));
  } else if (encoding === "DELTA_BINARY_PACKED") {
    const integers = type === "INT32" ? new Int32Array(count) : new BigInt64Array(count);
    library.deltaBinaryUnpack(reader, count, integers);
    // Writers may leave out the padding of the last block.
    return integers;
  } else if (encoding === "DELTA_LENGTH_BYTE_ARRAY") {
    library.deltaLengthByteArray(reader, count, (values = new Array<Uint8Array>(count)));
  } else if (encoding === "DELTA_BYTE_ARRAY") {
    library.deltaByteArray(reader, count, (values = new Array<Uint8Array>(count)));
  } else {
    throw new Unsupported(
      `it has the encoding ${encoding ?? "of a newer format"}. Write it with another`,
    );
  }
  if (reader.offset > bytes.length) throw tooFew();
  return values;
}

function plainTexts(bytes: Buffer, count: number): string[] {
  if (4 * count > bytes.length) throw tooFew();
  const texts = new Array<string>(count);
  const view = readerOf(bytes).view;
  const ascii = bytes.length < 2 ** 28 && isAscii(bytes) ? bytes.toString("latin1") : undefined;
  for (let i = 0, at = 0; i < count; i++) {
    const length = view.getUint32(at, true);
    const start = at + 4;
    if ((at = start + length) > bytes.length) throw tooFew();
    texts[i] =
      ascii !== undefined && length < COPIED_SUBSTRING
        ? ascii.substring(start, at)
        : (textAt(bytes, start, at) ?? notUtf8());
  }
  return texts;
}

/** Whether all were safe integers. */
function plainInt64s(bytes: Buffer, out: Float64Array): boolean {
  const view = readerOf(bytes).view;
  let excess = 0;
  for (let i = 0; i < out.length; i++) {
    const high = view.getInt32(8 * i + 4, true);
    out[i] = high * 2 ** 32 + view.getUint32(8 * i, true);
    excess |= (high + 2 ** 20) >>> 21;
  }
  return excess === 0;
}

/** The ways to decode a whole page without a call for each value. */
function inBulk(
  bytes: Buffer,
  encoding: Encoding,
  count: number,
  { element, form, scratch }: Decoding,
): Column | undefined {
  if (form.bulk === undefined) return undefined;
  if (form.bulk === "text") {
    if (encoding !== "PLAIN" || element.type !== "BYTE_ARRAY") return undefined;
    return { kind: "values", values: plainTexts(bytes, count) };
  }
  const values = scratch.numbers(count);
  if (form.bulk === "int64") {
    const isDone = encoding === "PLAIN" && plainInt64s(bytes, values);
    return isDone ? { kind: "numbers", values } : undefined;
  }
  if (encoding === "PLAIN" && element.type === "DOUBLE") {
    if (bytes.copy(new Uint8Array(values.buffer, 0, 8 * count)) < 8 * count) throw tooFew();
  } else {
    values.set(storedValues(bytes, encoding, count, element) as ArrayLike<number>);
  }
  return { kind: "numbers", values };
}

export interface Decoding {
  readonly element: SchemaElement;
  readonly form: Form;
  readonly scratch: Scratch;
}

function converted(stored: ArrayLike<Stored>, { convert }: Form): Values {
  const values = new Array<unknown>(stored.length);
  let faulty = false;
  for (let i = 0; i < values.length; i++) {
    if ((values[i] = convert(stored[i] as never)) instanceof BadRow) faulty = true;
  }
  return { column: { kind: "values", values }, faulty };
}

export function decodeValues(
  bytes: Buffer,
  encoding: Encoding,
  count: number,
  how: Decoding,
): Values {
  const column = inBulk(bytes, encoding, count, how);
  if (column) return { column, faulty: false };
  return converted(storedValues(bytes, encoding, count, how.element), how.form);
}

/** A chunk's dictionary page. */
export class Entries {
  private readonly stored: ArrayLike<Stored>;
  private readonly words: { readonly words: readonly string[] } | undefined;
  private readonly numbers: Float64Array | undefined;

  constructor(
    bytes: Buffer,
    count: number,
    private readonly how: Decoding,
  ) {
    const { element, form } = how;
    this.stored = storedValues(bytes, "PLAIN", count, element);
    // Each row gets an object of its own, since a handler may change it.
    if (form.kind !== "string" && form.kind !== "number") return;
    const { column, faulty } = converted(this.stored, form);
    if (faulty || column.kind !== "values") return;
    if (form.kind === "string") this.words = { words: column.values as string[] };
    else this.numbers = Float64Array.from(column.values as number[]);
  }

  lookUp(bytes: Buffer, count: number): Values {
    const { stored, words, numbers } = this;
    const { scratch, form } = this.how;
    const ids = scratch.integers("indexes", count);
    decodeRuns(bytes.subarray(1), bytes.readUInt8(0), stored.length, ids);
    if (words) return { column: { kind: "words", ids, dictionary: words }, faulty: false };
    if (!numbers) {
      const picked = new Array<Stored>(count);
      for (let i = 0; i < count; i++) picked[i] = stored[ids[i]];
      return converted(picked, form);
    }
    const values = scratch.numbers(count);
    pickFloats(numbers, ids, values);
    return { column: { kind: "numbers", values }, faulty: false };
  }
}

export const valueAt = (column: Column, at: number): unknown =>
  column.kind === "words" ? column.dictionary.words[column.ids[at]] : column.values[at];
