// The general path from a CSV record to an item.
import type { CsvOptions } from "../../../src/file-source.js";
import { RunError } from "../../run-error.js";
import { decodeRow, excerpt, type Wording } from "../rows/decode.js";
import { BadRow } from "../rows/format.js";
import type { Codec } from "../rows/shape.js";
import { checkText } from "../rows/valid-text.js";
import { CR, LF } from "../text/line-ends.js";
import type { Window } from "../text/window.js";
import type { Columns } from "./columns.js";
import { dateAdvice } from "./dates.js";
import type { Layout } from "./layout.js";
import { RecordScanner } from "./records.js";
import type { FileStyles } from "./styles.js";

const TOTAL = /^(?:grand )?totals?:?$/i;
const FIGURE = /^[-+(]?[$€£]?\d[\d\s.,']*[)%]?$/;
const TRAILING_BYTES = 2048;
const [LETTER_T, LETTER_G] = Buffer.from("tg");

export class RowReader implements Wording {
  private readonly scanner: RecordScanner;
  private readonly options: CsvOptions;

  constructor(
    private readonly layout: Layout,
    private readonly columns: Columns,
    private readonly codec: Codec | undefined,
    private readonly styles: FileStyles,
  ) {
    this.scanner = new RecordScanner(layout.dialect);
    this.options = styles.options;
  }

  readRecord(window: Window, items: unknown[]): boolean {
    const { scanner } = this;
    const start = window.at;
    if (!scanner.scan(window.bytes, start, window.end)) {
      if (!window.last) return false;
      window.checkLength(start, window.end);
      throw new RunError(
        "UNCLOSED_QUOTE",
        `${window.locate(start)}: a quote opens in this row and is never closed. ` +
          "Is the file cut short? If it does not use quoting, set quote: false.",
      );
    }
    window.checkLength(start, scanner.end);
    const isTotal = this.looksLikeTotal() && this.isLast(window);
    if (isTotal === undefined) return false;
    window.at = scanner.next;
    if (scanner.count === 0 || (scanner.isBlank() && !this.keepsBlankRow())) return true;
    checkText(window, start, scanner.end);
    if (isTotal) {
      if (this.options.totalRow === "skip") return true;
      throw new BadRow(
        `the last row, ${excerpt(scanner.texts())}, looks like a total of the others. ` +
          'Set the totalRow option to "skip" or "keep".',
        "AMBIGUOUS_VALUE",
      );
    }
    this.checkCells();
    const record = this.record();
    items.push(this.codec ? decodeRow(this.codec, record, this) : record);
    return true;
  }

  place([name, ...rest]: readonly string[]): string {
    const title = this.layout.header[this.columnOf(name)] ?? name;
    return `column ${JSON.stringify(title)}${rest.map((key) => `.${key}`).join("")}`;
  }

  found(path: readonly string[], value: unknown): string {
    const column = path.length === 1 ? this.columnOf(path[0]) : -1;
    if (column < 0) return excerpt(value);
    const text = this.scanner.text(column);
    if (text === "") return "an empty cell";
    if (this.styles.dateColumns.includes(column)) return excerpt(text) + dateAdvice(text.trim());
    const isNoValue = /^(?:#?n\/?a|null|none|nil|\\N|-)$/i.test(text.trim());
    const advice = " (for a missing value, allow t.null and list this text in the nulls option)";
    return excerpt(text) + (isNoValue ? advice : "");
  }

  private columnOf(name: string): number {
    return this.columns.bindings.find((binding) => binding.name === name)?.column ?? -1;
  }

  private keepsBlankRow(): boolean {
    const { least } = this.columns;
    return this.options.blankRows === "keep" && least > 0 && this.scanner.count >= least;
  }

  private looksLikeTotal(): boolean {
    const { scanner } = this;
    if (this.options.totalRow === "keep" || scanner.count < 2) return false;
    if (!scanner.startsWithLetter(0, LETTER_T) && !scanner.startsWithLetter(0, LETTER_G))
      return false;
    if (!TOTAL.test(scanner.text(0))) return false;
    const others = scanner
      .texts()
      .slice(1)
      .map((cell) => cell.trim())
      .filter((cell) => cell !== "");
    return others.length > 0 && others.every((cell) => FIGURE.test(cell));
  }

  /** Whether only blank rows follow the record, or `undefined` if the window does not show that. */
  private isLast({ bytes, end, last }: Window): boolean | undefined {
    const blank = [CR, LF, 0x20, this.layout.dialect.delimiter];
    const { next } = this.scanner;
    for (let at = next; at < end; at++) {
      if (!blank.includes(bytes[at]) || at - next > TRAILING_BYTES) return false;
    }
    return last || undefined;
  }

  private checkCells(): void {
    const { scanner } = this;
    const { least, most } = this.columns;
    if (scanner.malformed >= 0) {
      throw new BadRow(
        `cell ${scanner.malformed + 1} has text after its closing quote. Inside quotes, a quote ` +
          "is written twice. If the file does not use quoting, set quote: false.",
      );
    }
    let count = scanner.count;
    while (count > most && scanner.isEmpty(count - 1)) count--;
    if (count >= least && count <= most) return;
    const ifAlone = most === 1 ? ", or set the delimiter option to one that no cell holds" : "";
    const advice = count > most ? `. A cell that holds the delimiter needs quotes${ifAlone}` : "";
    const expected = count > most ? most : least;
    throw new BadRow(
      `expected ${expected} ${expected === 1 ? "cell" : "cells"}, found ${count}: ` +
        `${excerpt(scanner.texts())}${advice}`,
    );
  }

  private record(): Record<string, unknown> {
    const { scanner } = this;
    const record: Record<string, unknown> = {};
    for (const { name, column, optional, read } of this.columns.bindings) {
      let value: unknown;
      try {
        value = column < 0 ? undefined : read(scanner.text(column), scanner.isQuoted(column));
      } catch (error) {
        if (!(error instanceof BadRow)) throw error;
        throw new BadRow(`${this.place([name])}: ${error.reason}`, error.code);
      }
      if (value === undefined && optional) continue;
      if (name !== "__proto__") record[name] = value;
      else {
        const property = { value, enumerable: true, writable: true, configurable: true };
        Object.defineProperty(record, name, property);
      }
    }
    return record;
  }
}
