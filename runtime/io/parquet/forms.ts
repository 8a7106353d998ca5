// What a stored value can be read as. Each column has a natural form, and a codec may ask for another.
import { isUtf8 } from "node:buffer";
import type { SchemaElement } from "hyparquet";
import { BadRow } from "../rows/format.js";
import { survivesAsNumber, tooLargeForNumber } from "../rows/whole-numbers.js";
import { hyparquet } from "./library.js";

/** A value of a physical type. INT96 is its twelve bytes. */
export type Stored = boolean | number | bigint | Uint8Array;

export interface Form {
  readonly kind: "number" | "bigint" | "string" | "boolean" | "date" | "other";
  /** Gives a `BadRow` for a value that this form cannot hold. */
  readonly convert: (stored: never) => unknown;
  /** Whether that can happen: never, not if a chunk's bounds can be held, or at any time. */
  readonly fails: "never" | "beyond bounds" | "any time";
  /** Names a conversion that can be done to a whole page at once. */
  readonly bulk?: "number" | "int64" | "text";
}

const form = <S extends Stored>(
  kind: Form["kind"],
  convert: (stored: S) => unknown,
  fails: Form["fails"] = "never",
  bulk?: Form["bulk"],
): Form => ({ kind, convert, fails, bulk });

const DAY_MS = 86_400_000;
const JULIAN_1970 = 2_440_588n;
const DIGITS = { MILLIS: 3, MICROS: 6, NANOS: 9 } as const;

const bufferOf = (bytes: Uint8Array): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Undefined if the bytes are not UTF-8. */
export function textAt(bytes: Buffer, start = 0, end = bytes.length): string | undefined {
  const text = bytes.toString(undefined, start, end);
  return text.includes("\ufffd") && !isUtf8(bytes.subarray(start, end)) ? undefined : text;
}

export function notUtf8(): never {
  throw new Error("a string is not valid UTF-8");
}

const textOf = (bytes: Uint8Array): string => textAt(bufferOf(bytes)) ?? notUtf8();

function wholeAsNumber(value: bigint): number | BadRow {
  const number = Number(value);
  if (Number.isSafeInteger(number)) return number;
  const isExact = BigInt(number) === value && survivesAsNumber(String(value));
  return isExact ? number : new BadRow(tooLargeForNumber(String(value)));
}

function integerForms({ type, converted_type, logical_type }: SchemaElement): Form[] {
  const isUnsigned =
    converted_type?.startsWith("UINT") ||
    (logical_type?.type === "INTEGER" && !logical_type.isSigned);
  if (type === "INT32") {
    const value = isUnsigned ? (n: number) => n >>> 0 : (n: number) => n;
    return [
      form("number", value, "never", isUnsigned ? undefined : "number"),
      form("bigint", (n: number) => BigInt(value(n))),
    ];
  }
  const value = isUnsigned ? (n: bigint) => BigInt.asUintN(64, n) : (n: bigint) => n;
  const asNumber = (n: bigint): unknown => wholeAsNumber(value(n));
  return [
    form("bigint", value),
    isUnsigned
      ? form("number", asNumber, "any time")
      : form("number", asNumber, "beyond bounds", "int64"),
  ];
}

function decimalForms(scale: number): Form[] {
  type Decimal = number | bigint | Uint8Array;
  const unit = 10n ** BigInt(scale);
  const divisor = Number(unit);
  const unscaled = (stored: Decimal): bigint =>
    typeof stored === "object"
      ? BigInt.asIntN(8 * stored.length, BigInt(`0x0${bufferOf(stored).toString("hex")}`))
      : BigInt(stored);
  function asText(stored: Decimal): string {
    const value = unscaled(stored);
    const digits = String(value < 0 ? -value : value).padStart(scale + 1, "0");
    const point = digits.length - scale;
    return `${value < 0 ? "-" : ""}${digits.slice(0, point)}${scale > 0 ? "." : ""}${digits.slice(point)}`;
  }
  function asNumber(stored: Decimal): unknown {
    const small = Number(typeof stored === "object" ? unscaled(stored) : stored);
    // Both are exact, so the quotient is the nearest number.
    if (Number.isSafeInteger(small) && scale <= 22) return small / divisor;
    const value = unscaled(stored);
    const isLost = value % unit === 0n && !survivesAsNumber(String(value / unit));
    return isLost ? new BadRow(tooLargeForNumber(String(value / unit))) : Number(asText(stored));
  }
  function asBigint(stored: Decimal): unknown {
    const value = unscaled(stored);
    return value % unit === 0n
      ? value / unit
      : new BadRow(`${asText(stored)} is not a whole number`);
  }
  return [
    form("number", asNumber, "any time"),
    form("string", asText),
    form("bigint", asBigint, "any time"),
  ];
}

function dateAt(milliseconds: number): Date | BadRow {
  const date = new Date(milliseconds);
  if (!Number.isNaN(date.getTime())) return date;
  return new BadRow(
    "the time is beyond the years that a Date can hold. Declare the field as Codecs.bigint",
  );
}

const floorOf = (count: bigint, unit: bigint): bigint =>
  count / unit - (count % unit < 0n ? 1n : 0n);

/** `countOf` gives the time since 1970, in units that have `digits` decimals of a second. */
function timeForms<S extends Stored>(
  countOf: (stored: S) => bigint,
  digits: number,
  fails: Form["fails"],
): Form[] {
  const perMillisecond = 10n ** BigInt(digits - 3);
  const asDate = (stored: S): Date | BadRow =>
    dateAt(Number(floorOf(countOf(stored), perMillisecond)));
  function asText(stored: S): unknown {
    const [date, count] = [asDate(stored), countOf(stored)];
    if (date instanceof BadRow) return date;
    const rest = count - floorOf(count, perMillisecond) * perMillisecond;
    return `${date.toISOString().slice(0, -1)}${String(perMillisecond + rest).slice(1)}Z`;
  }
  return [form("date", asDate, fails), form("string", asText, fails), form("bigint", countOf)];
}

function int96Nanoseconds(stored: Uint8Array): bigint {
  const bytes = bufferOf(stored);
  const [nanos, day] = [bytes.readBigInt64LE(0), BigInt(bytes.readInt32LE(8))];
  // Spark counts microseconds in 64 bits, which wrap for its latest years and must wrap back.
  const micros = BigInt.asIntN(64, (day - JULIAN_1970) * 86_400_000_000n + nanos / 1000n);
  return micros * 1000n + (nanos % 1000n);
}

function dayForms(): Form[] {
  const asDate = (days: number): Date | BadRow => dateAt(days * DAY_MS);
  const asText = (days: number): unknown => {
    const date = asDate(days);
    return date instanceof BadRow ? date : date.toISOString().slice(0, -14);
  };
  return [
    form("date", asDate, "beyond bounds"),
    form("string", asText, "beyond bounds"),
    form("bigint", (days: number) => BigInt(days)),
  ];
}

function clockForms(digits: number): Form[] {
  const asText = (stored: number | bigint): string => {
    const [count, unit] = [Number(stored), 10 ** digits];
    const seconds = Math.floor(count / unit);
    const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60];
    const clock = parts.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":");
    return `${clock}.${String(count % unit).padStart(digits, "0")}`;
  };
  return [form("string", asText), form("bigint", (stored: number | bigint) => BigInt(stored))];
}

function parsedJson(bytes: Uint8Array): unknown {
  const text = textOf(bytes);
  const tokens = /\d{16}/.test(text) ? (text.match(/"(?:[^"\\]|\\.)*"|[-+.\de]+/gi) ?? []) : [];
  const lost = tokens.find((token) => /^-?\d{16,}$/.test(token) && !survivesAsNumber(token));
  const remedy = "Declare the field as t.string to get the text";
  if (lost) return new BadRow(`${lost.slice(0, 40)} is too large for a number. ${remedy}`);
  try {
    return JSON.parse(text);
  } catch {
    return new BadRow(`the value is not JSON. ${remedy}`);
  }
}

function intervalOf(stored: Uint8Array): unknown {
  const [months, days, milliseconds] = [0, 4, 8].map((at) => bufferOf(stored).readUInt32LE(at));
  return { months, days, milliseconds };
}

const uuidOf = (bytes: Uint8Array): string =>
  bufferOf(bytes)
    .toString("hex")
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");

const TEXT = form("string", textOf, "never", "text");
const BYTES = [
  form("other", (bytes: Uint8Array) => new Uint8Array(bytes)),
  form(
    "string",
    (bytes: Uint8Array) => textAt(bufferOf(bytes)) ?? new BadRow("the bytes are not UTF-8 text"),
    "any time",
  ),
];

/** The natural one is first. */
export function formsOf(element: SchemaElement): Form[] {
  const { type, converted_type: converted, logical_type: logical } = element;
  const [annotation, unit] =
    logical?.type === "TIME" || logical?.type === "TIMESTAMP"
      ? [logical.type, logical.unit]
      : ((logical?.type ?? converted)?.split("_") ?? []);
  const digits = DIGITS[unit as keyof typeof DIGITS];
  switch (annotation) {
    case "STRING":
    case "UTF8":
    case "ENUM":
      return [TEXT];
    case "JSON":
      return [form("other", parsedJson, "any time"), TEXT];
    case "UUID":
      return [form("string", uuidOf)];
    case "DECIMAL":
      return decimalForms((logical?.type === "DECIMAL" ? logical.scale : element.scale) ?? 0);
    case "DATE":
      return dayForms();
    case "TIME":
      return clockForms(digits);
    case "TIMESTAMP":
      return timeForms((count: bigint) => count, digits, "beyond bounds");
    case "FLOAT16":
      return [form<Uint8Array>("number", hyparquet().parseFloat16)];
    case "INTERVAL":
      return [form("other", intervalOf)];
  }
  switch (type) {
    case "BOOLEAN":
      return [form("boolean", Boolean)];
    case "FLOAT":
    case "DOUBLE":
      return [form("number", (value: number) => value, "never", "number")];
    case "INT32":
    case "INT64":
      return integerForms(element);
    case "INT96":
      return timeForms(int96Nanoseconds, 9, "any time");
    default:
      return BYTES;
  }
}
