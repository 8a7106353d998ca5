// Turns a cell's text into what its field's codec asks for. The codec then has the last word.
import { BadRow } from "../rows/format.js";
import { alternatives, type Field, type Shape } from "../rows/shape.js";
import { readDate } from "./dates.js";
import { readBigint, readNumber, type DecimalStyle } from "./numbers.js";
import type { FileStyles } from "./styles.js";

export interface CellReader {
  /** The one way from a cell to a value. Throws a `BadRow` for a cell that could mean two things. */
  readonly read: (text: string, quoted: boolean) => unknown;
  /**
   * What a fast path may assume in place of calling `read`, for a cell that is not empty:
   * that it is its text, or that it is its number when it is written as a plain one.
   */
  readonly shortcut: "text" | "number" | undefined;
}

const BOOLEANS = new Map([
  ...["true", "t", "yes", "y", "1"].map((word) => [word, true] as const),
  ...["false", "f", "no", "n", "0"].map((word) => [word, false] as const),
]);

type Conversion = "number" | "bigint" | "boolean" | "date" | "text";

interface Wants {
  /** In the order that they are tried. */
  readonly conversions: readonly Conversion[];
  /** What an empty cell may be, best first. */
  readonly empties: readonly unknown[];
}

function conversionsFor(shape: Shape): Conversion[] {
  switch (shape.kind) {
    case "number":
    case "bigint":
    case "boolean":
    case "date":
      return [shape.kind];
    case "null":
    case "undefined":
      return [];
    case "literal":
      return shape.values.map((value) =>
        typeof value === "string" ? "text" : (typeof value as Conversion),
      );
    case "custom":
      // It may wrap another codec, as optionFromNullable(t.number) does.
      return ["text", "number", "boolean", "date", "bigint"];
    default:
      return ["text"];
  }
}

const wantsByField = new WeakMap<Field, Wants>();

function wantsOf(field: Field): Wants {
  let wants = wantsByField.get(field);
  if (wants) return wants;
  const shapes = alternatives(field.shape);
  const has = (kind: Shape["kind"]): boolean => shapes.some((shape) => shape.kind === kind);
  const conversions = [...new Set(shapes.flatMap(conversionsFor))];
  // Any cell is a string, so where there is a choice that comes last.
  if (has("string") && !has("custom")) {
    conversions.push(...conversions.splice(conversions.indexOf("text"), 1));
  }
  const missing = has("null") ? [null] : has("undefined") || field.optional ? [undefined] : [];
  const isOpen = !field.shape.genuine || shapes.some((shape) => !shape.genuine);
  const guesses = conversions.includes("text") ? ["", null, undefined] : [null, undefined, ""];
  wants = { conversions, empties: missing.length > 0 ? missing : isOpen ? guesses : [""] };
  wantsByField.set(field, wants);
  return wants;
}

export const asText: CellReader = { read: (text) => text, shortcut: "text" };

export function cellReader(field: Field, column: number, styles: FileStyles): CellReader {
  const { conversions, empties } = wantsOf(field);
  const { decimal: given, nulls = [], quotedEmpty } = styles.options;
  const decimal: DecimalStyle = { given, settle: (mark) => styles.decimalMark(column, mark) };
  const isText = conversions.includes("text");
  if (!isText && (conversions.includes("number") || conversions.includes("bigint"))) {
    styles.numberColumns.push(column);
  }
  if (conversions[0] === "date") styles.dateColumns.push(column);

  const convert = (conversion: Conversion, text: string): unknown => {
    switch (conversion) {
      case "text":
        return text;
      case "number":
        return readNumber(text, decimal, conversions.includes("bigint") && !isText);
      case "bigint":
        return readBigint(text, decimal);
      case "boolean":
        return BOOLEANS.get(text.trim().toLowerCase());
      case "date":
        return readDate(text, () => styles.dateOrder(column), styles.options.firstYear);
    }
  };
  const accepts = (value: unknown): boolean =>
    field.shape.codec.validate(value, [])._tag === "Right";
  const firstAccepted = (text: string): unknown => {
    let doubt: BadRow | undefined;
    for (const conversion of conversions) {
      try {
        const value = convert(conversion, text);
        if (value !== undefined && accepts(value)) return value;
      } catch (error) {
        if (!(error instanceof BadRow) || error.code === "AMBIGUOUS_VALUE") throw error;
        doubt ??= error;
      }
    }
    if (doubt) throw doubt;
    return text;
  };

  const mayBeMissing = empties.some((value) => value !== "");
  const missingWords = new Set(mayBeMissing ? nulls : []);
  const read: CellReader["read"] = (text, quoted) => {
    if (text === "" && quoted && isText && quotedEmpty === "text") return text;
    if (text === "" || (!isText && text.trim() === "") || missingWords.has(text)) {
      if (empties.length === 1) return empties[0];
      const index = empties.findIndex((value) => (value !== "" || text === "") && accepts(value));
      if (index >= 0) return empties[index];
    }
    return conversions.length === 1 ? (convert(conversions[0], text) ?? text) : firstAccepted(text);
  };

  const [only] = conversions.length === 1 ? conversions : [];
  const hides =
    only === "text" ? missingWords.size > 0 : [...missingWords].some((w) => /\d/.test(w));
  return { read, shortcut: (only === "text" || only === "number") && !hides ? only : undefined };
}
