// JSON.stringify is not used: it writes NaN as null, a Map as {} and -0 as 0, and refuses a bigint.
import type { Output } from "../../../src/operators/write-options.js";
import { Refusal, under } from "./errors.js";
import type { Format } from "./format.js";
import { stopsAt, type TextBuffer } from "./text-buffer.js";
import { lineFormat, textStorage } from "./text-storage.js";
import { isRecord, kindOf, timeOf, tooDeep, wellFormed } from "./values.js";

/** What `fromNdjson` reads by default. */
const MAX_DEPTH = 512;
const [QUOTE, COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_RECORD, CLOSE_RECORD] =
  Buffer.from('",:[]{}');
const ESCAPED = stopsAt(/[^ -\x7f]|["\\]/);

function writeString(out: TextBuffer, text: string): void {
  out.byte(QUOTE);
  if (out.plain(text, ESCAPED)) return out.byte(QUOTE);
  out.length--;
  out.text(JSON.stringify(wellFormed(text)));
}

function writeList(out: TextBuffer, list: readonly unknown[], depth: number): void {
  out.byte(OPEN_LIST);
  let at = 0;
  try {
    for (; at < list.length; at++) {
      if (at > 0) out.byte(COMMA);
      writeValue(out, list[at], depth);
    }
  } catch (thrown) {
    throw under(at, thrown);
  }
  out.byte(CLOSE_LIST);
}

function writeRecord(out: TextBuffer, record: Record<string, unknown>, depth: number): void {
  out.byte(OPEN_RECORD);
  const start = out.length;
  for (const name in record) {
    const value = record[name];
    if (value === undefined || !Object.prototype.hasOwnProperty.call(record, name)) continue;
    try {
      if (out.length > start) out.byte(COMMA);
      writeString(out, name);
      out.byte(COLON);
      writeValue(out, value, depth);
    } catch (thrown) {
      throw under(name, thrown);
    }
  }
  out.byte(CLOSE_RECORD);
}

function writeValue(out: TextBuffer, value: unknown, depth: number): void {
  if (typeof value === "string") return writeString(out, value);
  if (typeof value === "number") {
    if (Number.isFinite(value)) return out.number(value);
    throw new Refusal(`JSON has no ${value}. Map it to null or text, or use CSV or Parquet.`);
  }
  if (value === null || typeof value === "boolean" || typeof value === "bigint") {
    return out.text(String(value));
  }
  if (typeof value === "object") {
    if (depth === MAX_DEPTH) throw tooDeep(MAX_DEPTH);
    if (Array.isArray(value)) return writeList(out, value, depth + 1);
    if (value instanceof Date) {
      timeOf(value);
      return writeString(out, value.toISOString());
    }
    const { toJSON } = value as { toJSON?: unknown };
    if (typeof toJSON === "function") return writeValue(out, toJSON.call(value), depth + 1);
    if (isRecord(value)) return writeRecord(out, value, depth + 1);
  }
  const remedy = value === undefined ? "Use null." : "Map it to an array, a record or text.";
  throw new Refusal(`JSON cannot hold ${kindOf(value)}. ${remedy}`);
}

const writeItem = (out: TextBuffer, item: unknown): void => writeValue(out, item, 0);

export function ndjsonFormat({ gzip }: Output["options"]): Format<undefined> {
  return lineFormat(textStorage(".ndjson", gzip), writeItem);
}
