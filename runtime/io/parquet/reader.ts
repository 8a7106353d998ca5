// Parquet is cut into byte ranges as text is, so the driver reads no footer. A range has the row
// groups that start in it.
import type { Cursor } from "../batch.js";
import { displayPath } from "../files/file-errors.js";
import { OpenFile } from "../files/open-file.js";
import { stampOf, type TextPlan } from "../files/plan.js";
import type { InputReader, ReadHints } from "../input.js";
import { listNames } from "../csv/columns.js";
import { BadRowLog } from "../rows/bad-rows.js";
import { BadRow } from "../rows/format.js";
import type { Codec } from "../rows/shape.js";
import type { TextReport } from "../text-reader.js";
import { decoding, GroupsCursor, type Part } from "./cursor.js";
import { type Group, readFooter } from "./footer.js";
import { Rows } from "./rows.js";

interface Known {
  readonly index: number;
  readonly groups: readonly Group[];
  readonly rows: Rows;
}

function shown(_: string, value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  if (value instanceof Map || value instanceof Uint8Array) return [...value];
  return value instanceof BadRow ? undefined : value;
}

export class ParquetReader implements InputReader {
  private readonly badRows: BadRowLog;
  private readonly notices: Array<[file: number, notice: string]> = [];
  private readonly hints: ReadHints;
  /** Splits come in order, so only the latest file is met again. */
  private known: Known | undefined;

  constructor(
    private readonly plan: TextPlan,
    private readonly codec: unknown,
    hints: ReadHints,
  ) {
    this.badRows = new BadRowLog(plan.badRowsPath, plan.badRowsScratch);
    // The list of bad rows shows each whole.
    this.hints = plan.badRowsPath === undefined ? hints : { ...hints, use: "all" };
  }

  /** No split continues another. */
  survey(): readonly number[] {
    return [0];
  }

  read(split: number): Cursor {
    const { first, last } = this.plan.splits[split];
    let index = first;
    return new GroupsCursor(() => {
      while (index <= last && this.plan.sizes[index] === 0) index++;
      return index <= last ? this.partOf(split, index++) : undefined;
    });
  }

  finish(): TextReport {
    return { badRuns: this.badRows.runs, notices: this.notices };
  }

  /** For `explain`: the file's row groups, and how its columns are read. */
  describe(index: number): [facts: string, path: string] {
    const name = displayPath(this.plan.files[index]);
    if (this.plan.sizes[index] === 0) return [`${name}: empty`, "nothing to read"];
    const file = new OpenFile(stampOf(this.plan, index));
    try {
      const { groups, rows } = this.know(file, index);
      const count = groups.reduce((sum, group) => sum + group.rows, 0);
      const read = decoding(file, () =>
        rows.fields.filter((one) => one.places.length > 0 && !groups.every(one.skips)),
      );
      const how = rows.obstacle ? `row by row, since ${rows.obstacle}` : "as column batches";
      const names = read.length > 0 ? listNames(read.map((field) => field.name)) : "no column";
      return [`${name}: ${count} rows in ${groups.length} row groups`, `reads ${names} ${how}`];
    } finally {
      file.close();
    }
  }

  private know(file: OpenFile, index: number): Known {
    if (this.known?.index === index) return this.known;
    const name = displayPath(file.stamp.path);
    const known = decoding(file, () => {
      const { schema, groups } = readFooter(file);
      return { index, groups, rows: new Rows(name, schema, this.codec as Codec, this.hints) };
    });
    const absent = known.rows.fields.filter(({ places }) => places.length === 0);
    if (absent.length > 0) {
      this.notices.push([index, `found no column for ${listNames(absent.map((one) => one.name))}`]);
    }
    return (this.known = known);
  }

  private partOf(split: number, index: number): Part {
    const { plan } = this;
    const { first, last, start, end } = plan.splits[split];
    const isHere = ({ position, rows }: Group): boolean =>
      rows > 0 && (index > first || position >= start) && (index < last || position < end);
    const skip: Part["skip"] = ({ reason }, row, record) => {
      if ((plan.options.badRows ?? "fail") === "fail") return false;
      const text = (): string => JSON.stringify(record(), shown);
      this.badRows.add(split, index, { path: plan.files[index], line: () => row, text }, reason);
      return true;
    };
    const file = new OpenFile(stampOf(plan, index));
    try {
      const { rows, groups } = this.know(file, index);
      return { file, rows, groups: groups.filter(isHere), skip };
    } catch (error) {
      file.close();
      throw error;
    }
  }
}
