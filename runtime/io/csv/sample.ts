import { RecordScanner, type Dialect } from "./records.js";

export const SAMPLE_ROWS = 40;

export interface Row {
  readonly cells: readonly string[];
  readonly start: number;
  readonly next: number;
  readonly malformed: boolean;
  readonly afterBlank: boolean;
  /** Whether a space or a quote follows every delimiter, and a space at least one. */
  readonly padded: boolean;
}

/** The rows at the start of a file under one dialect, scanned as they are asked for. */
export class Sample {
  private readonly rows: Row[] = [];
  private readonly scanner: RecordScanner;
  private at: number;

  constructor(
    readonly dialect: Dialect,
    private readonly bytes: Buffer,
    readonly start: number,
  ) {
    this.at = start;
    this.scanner = new RecordScanner(dialect);
  }

  row(index: number): Row | undefined {
    const { scanner, bytes, rows } = this;
    for (let afterBlank = false; rows.length <= index && this.at < bytes.length;) {
      const start = this.at;
      if (!scanner.scan(bytes, start, bytes.length)) break;
      this.at = scanner.next;
      if (scanner.isBlank()) {
        afterBlank = true;
        continue;
      }
      const cells = scanner.texts();
      const bare = cells.filter((cell, i) => i > 0 && cell !== "" && !scanner.isQuoted(i));
      const padded = bare.length > 0 && bare.every((cell) => cell.startsWith(" "));
      rows.push({
        cells,
        start,
        next: this.at,
        malformed: scanner.malformed >= 0,
        afterBlank,
        padded,
      });
      afterBlank = false;
    }
    return rows[index];
  }

  all(): readonly Row[] {
    this.row(SAMPLE_ROWS - 1);
    return this.rows;
  }

  /** The same rows with the spaces after delimiters dropped, if they all have them. */
  unpadded(from: number): Sample {
    const first = this.row(from);
    if (!first?.padded || this.dialect.delimiter === 0x20) return this;
    const keepsStyle = ({ cells, padded }: Row): boolean =>
      padded || cells.slice(1).every((cell) => cell === "");
    const rest = this.all().slice(from + 1);
    if (2 * rest.filter(keepsStyle).length < rest.length) return this;
    return new Sample({ ...this.dialect, trim: "start" }, this.bytes, this.start);
  }
}
