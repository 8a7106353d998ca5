import type { Output } from "../../../src/operators/write-options.js";
import { Refusal, under } from "./errors.js";
import type { Agreement, Format } from "./format.js";
import { escapeFormula, needsEscape } from "./formulas.js";
import { agreeOnColumns, type SeenColumns, Table } from "./table.js";
import { stopsAt, type TextBuffer } from "./text-buffer.js";
import { textStorage } from "./text-storage.js";
import { kindOf, timeOf } from "./values.js";

interface Seen extends SeenColumns {
  readonly escapedCells: number;
}

/** Every usual delimiter is quoted, so that a reader that guesses another cannot cut a cell. */
const SPECIAL = /[",;|\t\r\n]/;
/** Empty text is quoted to tell it from null. */
const NEEDS_QUOTES = new RegExp(`${SPECIAL.source}|^$|^[\\s#]|\\s$`);
const SPECIALS = stopsAt(SPECIAL);
const ORDINARY_STARTS = stopsAt(/\w/);
const SPACE = 0x20;

const quoted = (text: string): string =>
  NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;

/** Rewrites rows that we wrote ourselves, so that cell `order[i]` of each comes at `i`. */
function reordered(text: string, delimiter: string, order: readonly number[]): string {
  const rows: string[] = [];
  let cells: string[] = [];
  for (let at = 0, start = 0, inside = false; at < text.length; at++) {
    if (text[at] === '"') inside = !inside;
    if (inside || (text[at] !== delimiter && text[at] !== "\n")) continue;
    cells.push(text.slice(start, at));
    start = at + 1;
    if (text[at] === delimiter) continue;
    rows.push(`${order.map((from) => cells[from]).join(delimiter)}\n`);
    cells = [];
  }
  return rows.join("");
}

export function csvFormat(options: Output["options"]): Format<Seen> {
  const { delimiter = ",", escapeFormulas = true } = options;
  const storage = textStorage(".csv", options.gzip);
  const table = new Table(options.columns);
  const delimiterByte = delimiter.charCodeAt(0);
  let escapedCells = 0;

  function writeText(out: TextBuffer, text: string): void {
    const isOrdinary =
      text !== "" &&
      ORDINARY_STARTS[text.charCodeAt(0) & 0x7f] === 1 &&
      text.charCodeAt(text.length - 1) > SPACE;
    if (isOrdinary && out.plain(text, SPECIALS)) return;
    const escapes = escapeFormulas && needsEscape(text);
    if (escapes) escapedCells++;
    out.text(quoted(escapes ? `'${text}` : text));
  }

  function writeCell(out: TextBuffer, value: unknown): void {
    if (typeof value === "string") return writeText(out, value);
    if (typeof value === "number") return out.number(value);
    if (value === null || value === undefined) return;
    if (typeof value === "boolean" || typeof value === "bigint") return out.text(String(value));
    if (!(value instanceof Date)) {
      throw new Refusal(
        `a CSV cell cannot hold ${kindOf(value)}. Map it to flat fields or to text, ` +
          "or use writeNdjson or writeParquet.",
      );
    }
    timeOf(value);
    out.text(value.toISOString());
  }

  function writeRow(out: TextBuffer, cells: readonly unknown[]): void {
    let at = 0;
    try {
      for (; at < cells.length; at++) {
        if (at > 0) out.byte(delimiterByte);
        writeCell(out, cells[at]);
      }
    } catch (thrown) {
      throw under(table.names[at], thrown);
    }
  }

  function agree(seen: readonly Seen[]): Agreement {
    const columns = agreeOnColumns(seen);
    const titles = columns.map((name) => quoted(escapeFormulas ? escapeFormula(name) : name));
    const header = titles.length > 0 ? `${titles.join(delimiter)}\n` : "";
    const orders = seen.map(({ names }) =>
      names.every((name, at) => name === columns[at])
        ? undefined
        : columns.map((name) => names.indexOf(name)),
    );
    const escaped = seen.reduce((sum, one) => sum + one.escapedCells, 0);
    return {
      hasEmptyFile: true,
      csv: { delimiter, columns, escapeFormulas, escapedCells: escaped },
      *contentOf(segments, read) {
        yield storage.store(Buffer.from(header));
        for (const segment of segments) {
          const [order, stored] = [orders[segment.rank], read(segment)];
          yield order
            ? storage.store(Buffer.from(reordered(storage.textOf(stored), delimiter, order)))
            : stored;
        }
      },
    };
  }

  return {
    ...storage,
    buffer: (tag) => storage.lines((out, row) => writeRow(out, table.cellsOf(row, tag))),
    seen: () => ({ names: table.names, first: table.first, escapedCells }),
    agree,
  };
}
