// Settles cells like 1,234 and 03/04/2025 by the other cells at the start of their file. That is
// only looked into when such a cell is met.
import type { CsvOptions } from "../../../src/file-source.js";
import type { TextFile } from "../text/text-file.js";
import { orderShownBy, type DateOrder } from "./dates.js";
import type { Layout } from "./layout.js";
import { markShownBy, type DecimalMark } from "./numbers.js";
import { RecordScanner } from "./records.js";

const SAMPLE_BYTES = 1 << 20;
const ENOUGH_PROOFS = 20;
const COMMA = 0x2c;
const SEMICOLON = 0x3b;

const agreed = <T>(shown: ReadonlySet<T>): T | undefined =>
  shown.size === 1 ? [...shown][0] : undefined;

export class FileStyles {
  /** The columns that the codec reads as numbers, and as dates. */
  readonly numberColumns: number[] = [];
  readonly dateColumns: number[] = [];
  /** The mark that has been found to make a fraction of a cell like 1,234, for each column. */
  readonly fractionMarks = new Map<number, DecimalMark>();
  private readonly marks = new Map<number, ReadonlySet<DecimalMark>>();
  private readonly orders = new Map<number, ReadonlySet<DateOrder>>();
  private sample: Buffer | undefined;
  private pointsOnly: boolean | undefined;

  constructor(
    private readonly text: TextFile,
    private readonly layout: Layout,
    readonly options: CsvOptions,
  ) {}

  /** The decimal mark of a column in which a cell has `mark` before its last three digits. */
  decimalMark(column: number, mark: DecimalMark): DecimalMark | undefined {
    const decimal = mark === "." && this.hasPointsOnly() ? "." : this.shownMark(column, mark);
    if (decimal === mark) this.fractionMarks.set(column, mark);
    return decimal;
  }

  dateOrder(column: number): DateOrder | undefined {
    const { dateOrder } = this.options;
    return dateOrder ?? agreed(this.shown(column, this.dateColumns, this.orders, orderShownBy));
  }

  private shownMark(column: number, mark: DecimalMark): DecimalMark | undefined {
    const shown = this.shown(column, this.numberColumns, this.marks, markShownBy);
    if (shown.size > 0) return agreed(shown);
    // Semicolons are what spreadsheets use where the comma is the decimal mark.
    return mark === "." && this.layout.dialect.delimiter !== SEMICOLON ? "." : undefined;
  }

  /** A quick way to see that no cell can show a decimal comma: it would need quotes or two points. */
  private hasPointsOnly(): boolean {
    const { delimiter, quote } = this.layout.dialect;
    return (this.pointsOnly ??=
      delimiter === COMMA &&
      !(quote >= 0 && this.rows().includes(quote)) &&
      !/\.\d{3}\./.test(this.rows().toString("latin1")));
  }

  /** What a column's own cells show, or else what those of its kind do. */
  private shown<T>(
    column: number,
    kind: readonly number[],
    known: Map<number, ReadonlySet<T>>,
    shownBy: (cell: string) => T | undefined,
  ): ReadonlySet<T> {
    const proofsIn = (index: number): ReadonlySet<T> => {
      if (!known.has(index)) known.set(index, this.survey(index, shownBy));
      return known.get(index)!;
    };
    const own = proofsIn(column);
    return own.size > 0 ? own : new Set(kind.flatMap((other) => [...proofsIn(other)]));
  }

  private survey<T>(column: number, shownBy: (cell: string) => T | undefined): Set<T> {
    const bytes = this.rows();
    const scanner = new RecordScanner(this.layout.dialect);
    const shown = new Set<T>();
    for (let at = 0, proofs = 0; at < bytes.length && proofs < ENOUGH_PROOFS; at = scanner.next) {
      if (!scanner.scan(bytes, at, bytes.length)) break;
      const cell = column < scanner.count ? scanner.text(column) : "";
      const proof = /[.,/-]/.test(cell) ? shownBy(cell) : undefined;
      if (proof === undefined) continue;
      shown.add(proof);
      proofs++;
    }
    return shown;
  }

  private rows(): Buffer {
    const { dataStart } = this.layout;
    const head = (): Buffer => this.text.head(dataStart + SAMPLE_BYTES).bytes.subarray(dataStart);
    return (this.sample ??= this.text.decode(head()).bytes);
  }
}
