// Dates as people and spreadsheets write them.
import { dateOf, parseIsoDate } from "../../../src/iso-date.js";
import { BadRow } from "../rows/format.js";

export type DateOrder = "dmy" | "mdy";

const dated = (day: string): RegExp => new RegExp(`^${day}(?:(?:T|,? +)(\\d.*))?$`, "i");
const WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?";
const YEAR_FIRST = dated("(\\d{4})([/.-])(\\d\\d?)\\2(\\d\\d?)");
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)$/;
const YEAR_LAST = dated("(\\d\\d?)([/.-]) ?(\\d\\d?)\\2 ?(\\d{4})");
const DAY_THEN_NAME = dated(
  `${WEEKDAY}(\\d\\d?)(?:st|nd|rd|th|\\.)?[ /-]([a-z]{3,})\\.?,?[ /-](\\d{4})`,
);
const NAME_THEN_DAY = dated(`${WEEKDAY}([a-z]{3,})\\.? (\\d\\d?)(?:st|nd|rd|th)?,? (\\d{4})`);
const MONTHS =
  "january february march april may june july august september october november december".split(
    " ",
  );

const monthNamed = (name: string): number =>
  1 + MONTHS.findIndex((month) => month.startsWith(name.toLowerCase()));

const SHORT_YEAR = /^(\d\d?([/.-])(?:\d\d?|[a-z]{3,})\2)(\d\d)(?![\w/.-])/i;

/** Writes a two-digit year at the end of a date in full, as one of the hundred from `firstYear`. */
function withFullYear(text: string, firstYear: number): string {
  return text.replace(
    SHORT_YEAR,
    (_, start: string, _separator, year: string) =>
      start + String(firstYear + ((+year + 100 - (firstYear % 100)) % 100)),
  );
}

/** The order that a cell proves its column to have, if it proves any. */
export function orderShownBy(cell: string): DateOrder | undefined {
  const match = YEAR_LAST.exec(withFullYear(cell.trim(), 2000));
  if (!match || +match[1] > 12 === +match[3] > 12) return undefined;
  return +match[1] > 12 ? "dmy" : "mdy";
}

/** `columnOrder` is called only for a date that has its year last and no month name. */
export function readDate(
  cell: string,
  columnOrder: () => DateOrder | undefined,
  firstYear: number | undefined,
): Date | undefined {
  if (firstYear === undefined && SHORT_YEAR.test(cell.trim())) {
    throw new BadRow(
      `${JSON.stringify(cell)} does not say its century. ` +
        "Set the firstYear option to the earliest year that two digits can mean, such as 1950.",
      "AMBIGUOUS_VALUE",
    );
  }
  const text = withFullYear(cell.trim(), firstYear ?? 0);
  const iso = parseIsoDate(text);
  if (iso) return iso;
  let match: RegExpExecArray | null;
  if ((match = YEAR_FIRST.exec(text))) return dateOf(+match[1], +match[3], +match[4], match[5]);
  if ((match = COMPACT.exec(text))) return dateOf(+match[1], +match[2], +match[3]);
  if ((match = DAY_THEN_NAME.exec(text))) {
    return dateOf(+match[3], monthNamed(match[2]), +match[1], match[4]);
  }
  if ((match = NAME_THEN_DAY.exec(text))) {
    return dateOf(+match[3], monthNamed(match[1]), +match[2], match[4]);
  }
  if (!(match = YEAR_LAST.exec(text))) return undefined;
  const [, first, separator, second, year, time] = match;
  const dayFirst = dateOf(+year, +second, +first, time);
  const monthFirst = dateOf(+year, +first, +second, time);
  // No country writes the month first with dots.
  const order = columnOrder() ?? (separator === "." ? "dmy" : undefined);
  if (order) return order === "dmy" ? dayFirst : monthFirst;
  if (!dayFirst || !monthFirst || +first === +second) return dayFirst ?? monthFirst;
  throw new BadRow(
    `${JSON.stringify(cell)} could have the day or the month first. ` +
      'Set the dateOrder option to "dmy" or "mdy".',
    "AMBIGUOUS_VALUE",
  );
}

/** Why a cell that may look like a date is not read as one. */
export function dateAdvice(cell: string): string {
  if (/^\d{5}(?:[.,]\d+)?$/.test(cell)) {
    return " (a spreadsheet's day number? Format the column as dates and save it again)";
  }
  if (/^\d{9,}(?:\.\d+)?$/.test(cell)) {
    return " (for a timestamp, use Codecs.dateFromSeconds or Codecs.dateFromMilliseconds)";
  }
  return orderShownBy(cell) ? " (do day and month stand as in other rows? See dateOrder)" : "";
}
