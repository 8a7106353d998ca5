// Numbers as people and spreadsheets write them.
import { BadRow } from "../rows/format.js";
import { survivesAsNumber, tooLargeForNumber } from "../rows/whole-numbers.js";

export type DecimalMark = "." | ",";

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** One mark with three digits after it: a fraction to some writers, thousands to others. */
const TWO_WAYS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const spelling = (decimal: string, separator: string): RegExp =>
  new RegExp(
    `^([+-]?)(\\d*|[1-9]\\d{0,2}([${separator} '’])(?:\\d{3}\\3)*\\d{3}|` +
      // India groups by hundreds above the first thousand.
      `[1-9]\\d?(?:${separator === "," ? "," : "(?!)"}\\d\\d)+,\\d{3})` +
      `(?:[${decimal}](\\d*))?(e[+-]?\\d+)?$`,
    "i",
  );
const SPELLINGS = { ".": spelling(".", ","), ",": spelling(",", ".") };
const NOT_FINITE = new Map([
  ["nan", NaN],
  ...["inf", "infinity"].flatMap((name) => [
    [name, Infinity] as const,
    [`+${name}`, Infinity] as const,
    [`-${name}`, -Infinity] as const,
  ]),
]);

/** Undoes full-width digits, odd spaces, and the minus signs of typographers and accountants. */
function tidy(cell: string): string {
  return cell
    .replace(/[\uff0b-\uff19]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[\u00a0\u2009\u202f]/g, " ")
    .trim()
    .replace(/^\u2212/, "-")
    .replace(/^\(([\d.,][^()]*)\)$|^([\d.,].*)-$/, "-$1$2");
}

function spelledWith(mark: DecimalMark, text: string): string | undefined {
  const match = SPELLINGS[mark].exec(text);
  if (!match || (match[2] === "" && !match[4])) return undefined;
  const [, sign, whole, , fraction, exponent = ""] = match;
  return `${sign}${whole.replace(/\D/g, "")}${fraction === undefined ? "" : `.${fraction}`}${exponent}`;
}

/** The decimal mark that a cell proves its file to have, if it proves any. */
export function markShownBy(cell: string): DecimalMark | undefined {
  const text = tidy(cell);
  const [point, comma] = [spelledWith(".", text), spelledWith(",", text)];
  if ((point === undefined) === (comma === undefined)) return undefined;
  return point === undefined ? "," : ".";
}

/** Where the decimal mark of a column comes from. */
export interface DecimalStyle {
  /** Set by the user, and then no cell may have the other. */
  readonly given: DecimalMark | undefined;
  /** The decimal mark to assume for a cell like 1,234 that has this one mark, if one can be. */
  settle(mark: DecimalMark): DecimalMark | undefined;
}

/** The cell as JavaScript would write it, or `undefined` if it is no number. */
function plainSpelling(cell: string, style: DecimalStyle): string | undefined {
  if (style.given !== "," && PLAIN.test(cell) && !TWO_WAYS.test(cell)) return cell;
  const text = tidy(cell);
  if (style.given) return spelledWith(style.given, text);
  if (!TWO_WAYS.test(text)) return spelledWith(".", text) ?? spelledWith(",", text);
  const mark = style.settle(text.at(-4) as DecimalMark);
  if (mark) return spelledWith(mark, text);
  throw new BadRow(
    `${JSON.stringify(cell)} could be ${text.replace(",", ".")} or ${text.replace(/[.,]/, "")}. ` +
      'Set the decimal option to "." or ",".',
    "AMBIGUOUS_VALUE",
  );
}

export function readNumber(
  cell: string,
  style: DecimalStyle,
  orBigint: boolean,
): number | undefined {
  const plain = plainSpelling(cell, style);
  if (plain === undefined) return NOT_FINITE.get(cell.trim().toLowerCase());
  if (plain.length > 15 && /^[+-]?\d+$/.test(plain)) {
    if (orBigint && !Number.isSafeInteger(Number(plain))) return undefined;
    if (!survivesAsNumber(plain)) throw new BadRow(`${tooLargeForNumber(plain)} or t.string`);
  }
  return Number(plain);
}

export function readBigint(cell: string, style: DecimalStyle): bigint | undefined {
  const whole = /^([+-]?\d+)(?:\.0*)?$/.exec(plainSpelling(cell, style) ?? "");
  return whole ? BigInt(whole[1]) : undefined;
}
