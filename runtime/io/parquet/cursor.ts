import { RunError } from "../../run-error.js";
import { type Batch, batchOf, type Cursor } from "../batch.js";
import { displayPath, reasonOf } from "../files/file-errors.js";
import type { OpenFile } from "../files/open-file.js";
import { BadRow } from "../rows/format.js";
import type { ColumnSource, Slice } from "./columns.js";
import type { Group } from "./footer.js";
import { Unsupported } from "./library.js";
import type { Rows } from "./rows.js";

const COLUMN_ROWS = 8192;
const DECODED_ROWS = 1024;

/** Runs `work`, which decodes the file's bytes. */
export function decoding<T>(file: OpenFile, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    if (cause instanceof RunError) throw cause;
    // A file that changed under the reader is the cause of whatever else went wrong.
    file.checkUnchanged();
    const name = displayPath(file.stamp.path);
    const reason = reasonOf(cause).replace(/(?<![.?])$/, ".");
    throw cause instanceof Unsupported
      ? new RunError("UNSUPPORTED_PARQUET", `Cannot read ${name}: ${reason}`)
      : new RunError("BAD_PARQUET", `${name} is not sound Parquet: ${reason}`, { cause });
  }
}

/** The row groups of one file that belong to a split. */
export interface Part {
  readonly file: OpenFile;
  readonly rows: Rows;
  readonly groups: Group[];
  /** Notes a bad row, counted from 1, and tells whether the run goes on without it. */
  skip(bad: BadRow, row: number, record: () => object): boolean;
}

export class GroupsCursor implements Cursor {
  private part: Part | undefined;
  private sources: ColumnSource[] = [];
  /** How many rows of the file have been taken, and how many will be at the end of this group. */
  private taken = 0;
  private groupEnd = 0;
  /** The rows of the latest batch: the first, or each. */
  private latest: number | number[] = 0;
  /** Held back until the rows before it are delivered. */
  private failure: RunError | undefined;

  constructor(private readonly nextPart: () => Part | undefined) {}

  next(): Batch | undefined {
    if (this.failure) throw this.failure;
    while (this.taken === this.groupEnd) if (!this.nextGroup()) return undefined;
    const { file, rows } = this.part!;
    let count = Math.min(this.groupEnd - this.taken, rows.obstacle ? DECODED_ROWS : COLUMN_ROWS);
    const slices = decoding(file, () => {
      for (const source of this.sources) count = Math.min(count, source.available());
      return this.sources.map((source) => source.take(count));
    });
    const first = (this.latest = this.taken + 1);
    this.taken += count;
    return rows.batchOf(slices, count) ?? this.oneByOne(slices, first, count);
  }

  locate(index: number): string {
    return this.place(typeof this.latest === "number" ? this.latest + index : this.latest[index]);
  }

  close(): void {
    this.part?.file.close();
    this.part = undefined;
  }

  private place(row: number): string {
    return `${displayPath(this.part!.file.stamp.path)}, row ${row}`;
  }

  /** False at the end of the split. */
  private nextGroup(): boolean {
    const part = (this.part ??= this.nextPart());
    if (!part) return false;
    const group = part.groups.shift();
    decoding(part.file, () => {
      for (const source of this.sources.splice(0)) source.end?.();
      if (!group) return part.file.checkUnchanged();
      this.sources = part.rows.fields.map((field) => field.sourceFor(group));
      for (const source of this.sources) source.start(part.file, group);
      [this.taken, this.groupEnd] = [group.firstRow, group.firstRow + group.rows];
    });
    if (!group) this.close();
    return true;
  }

  private oneByOne(slices: readonly Slice[], first: number, count: number): Batch {
    const { rows, skip } = this.part!;
    const items: unknown[] = [];
    const numbers: number[] = (this.latest = []);
    for (let at = 0; at < count && !this.failure; at++) {
      try {
        items.push(rows.itemAt(slices, at));
        numbers.push(first + at);
      } catch (cause) {
        const isBad = cause instanceof BadRow;
        if (isBad && skip(cause, first + at, () => rows.recordAt(slices, at))) continue;
        const where = this.place(first + at);
        this.failure = isBad
          ? new RunError(cause.code, `${where}: ${cause.reason}`)
          : new RunError("CODEC_THREW", `${where}: the codec threw ${String(cause)}`, { cause });
      }
    }
    return batchOf(items);
  }
}
