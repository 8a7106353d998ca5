// Encodes a flat column of numbers or of text, which is most of most tables. The library does every
// other column; it allocates for each value, and takes several times as long over these.
import type { ColumnChunk, PageHeader, Statistics } from "hyparquet";
import type { ByteWriter } from "hyparquet-writer";
import type { Lane } from "../../wire/lanes.js";
import { writerLibrary } from "./parquet-library.js";

/** The values that are not null. */
type Present = Float64Array | string[];

const MOST_ENTRIES = 1 << 15;
const LONG_TEXT = 64;

function separated(lanes: readonly Lane[], rows: number, isText: boolean): [Present, Uint8Array] {
  const levels = new Uint8Array(rows);
  const numbers = new Float64Array(isText ? 0 : rows);
  const texts: string[] = [];
  let [row, count] = [0, 0];
  for (const lane of lanes) {
    for (let at = 0; at < lane.length; at++, row++) {
      const value = lane[at];
      if (value === null) continue;
      levels[row] = 1;
      if (isText) texts.push(value as string);
      else numbers[count++] = value as number;
    }
  }
  return [isText ? texts : numbers.subarray(0, count), levels];
}

/** Undefined where too many values differ for a dictionary to pay. */
function indexed(values: Present): { entries: Present; indexes: Int32Array } | undefined {
  const places = new Map<string | number, number>();
  const indexes = new Int32Array(values.length);
  const most = Math.min(MOST_ENTRIES, values.length / 4);
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    // A Map takes -0 for 0.
    if (Object.is(value, -0)) return undefined;
    let place = places.get(value);
    if (place === undefined) {
      const isHopeless = places.size > 2048 && places.size > 0.95 * at;
      if (places.size >= most || isHopeless) return undefined;
      places.set(value, (place = places.size));
    }
    indexes[at] = place;
  }
  const keys = [...places.keys()];
  const entries = Array.isArray(values) ? (keys as string[]) : Float64Array.from(keys as number[]);
  return { entries, indexes };
}

function plain(values: Present): Uint8Array {
  if (!Array.isArray(values)) return new Uint8Array(values.buffer, 0, values.byteLength);
  const bytes = Buffer.allocUnsafe(values.reduce((sum, text) => sum + 4 + 3 * text.length, 0));
  let end = 0;
  for (const text of values) {
    const start = end + 4;
    let length = 0;
    if (text.length <= LONG_TEXT) {
      for (let code; length < text.length && (code = text.charCodeAt(length)) < 128; length++) {
        bytes[start + length] = code;
      }
    }
    if (length < text.length) length = bytes.write(text, start);
    bytes.writeUInt32LE(length, end);
    end = start + length;
  }
  return bytes.subarray(0, end);
}

/** Nothing where `<` is not Parquet's order, or where readers would skip a NaN by the bounds. */
function boundsOf(values: Present): Statistics {
  let [least, most] = [values[0], values[0]];
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (value !== value) return {};
    if (value < least) least = value;
    else if (value > most) most = value;
  }
  // UTF-16 and UTF-8 order two texts differently only where both have a unit from D800 on.
  if (typeof least === "string" && /[\ud800-\uffff]/.test(least + most)) return {};
  return { min_value: least === 0 ? -0 : least, max_value: most === 0 ? 0 : most };
}

export interface FlatColumn {
  readonly name: string;
  readonly isText: boolean;
  readonly lanes: readonly Lane[];
  readonly rows: number;
}

/** Appends an optional column as one data page, after a dictionary if that pays. */
export function writeFlatChunk(
  out: ByteWriter,
  codec: "SNAPPY" | "GZIP",
  { name, isText, lanes, rows }: FlatColumn,
): ColumnChunk {
  const { ByteWriter, compressors, writePageHeader, writeRleBitPackedHybrid } = writerLibrary();
  const start = out.offset;
  let saved = 0;
  function writePage(
    header: Pick<PageHeader, "type"> & Partial<PageHeader>,
    body: Uint8Array,
  ): void {
    const stored = compressors[codec](body);
    const sizes = { uncompressed_page_size: body.length, compressed_page_size: stored.length };
    writePageHeader(out, { ...header, ...sizes });
    out.appendBytes(stored);
    saved += body.length - stored.length;
  }

  const [values, levels] = separated(lanes, rows, isText);
  const dictionary = values.length > 0 ? indexed(values) : undefined;
  const body = new ByteWriter();
  body.appendUint32(0);
  const levelBytes = writeRleBitPackedHybrid(body, levels, 1);
  body.view.setUint32(0, levelBytes, true);
  if (dictionary) {
    const { entries, indexes } = dictionary;
    const dictionary_page_header = { num_values: entries.length, encoding: "PLAIN" } as const;
    writePage({ type: "DICTIONARY_PAGE", dictionary_page_header }, plain(entries));
    const width = Math.max(1, 32 - Math.clz32(entries.length - 1));
    body.appendUint8(width);
    writeRleBitPackedHybrid(body, indexes, width);
  } else {
    body.appendBytes(plain(values));
  }
  const dataStart = out.offset;
  const encoding = dictionary ? "RLE_DICTIONARY" : "PLAIN";
  const data_page_header = {
    num_values: rows,
    encoding,
    definition_level_encoding: "RLE",
    repetition_level_encoding: "RLE",
  } as const;
  writePage({ type: "DATA_PAGE", data_page_header }, body.getBytes());

  return {
    file_offset: BigInt(start),
    meta_data: {
      type: isText ? "BYTE_ARRAY" : "DOUBLE",
      encodings: dictionary ? ["PLAIN", "RLE", encoding] : ["PLAIN", "RLE"],
      path_in_schema: [name],
      codec,
      num_values: BigInt(rows),
      total_compressed_size: BigInt(out.offset - start),
      total_uncompressed_size: BigInt(out.offset - start + saved),
      data_page_offset: BigInt(dataStart),
      dictionary_page_offset: dictionary && BigInt(start),
      statistics: {
        ...boundsOf(dictionary?.entries ?? values),
        null_count: BigInt(rows - values.length),
      },
    },
  };
}
