// The three ways in which a top-level column is read: assembled row by row, a page at a time, or not.
import type { ColumnMetaData } from "hyparquet";
import type { Column } from "../batch.js";
import type { OpenFile } from "../files/open-file.js";
import { BadRow } from "../rows/format.js";
import type { Assembly } from "./assembly.js";
import type { Group } from "./footer.js";
import type { Form } from "./forms.js";
import type { Page, Pages } from "./pages.js";
import type { Leaf } from "./schema.js";
import { valueAt, type Values } from "./values.js";

export interface Slice extends Values {
  /** False promises that every value is of the kind that the column's form gives. */
  readonly mixed: boolean;
}

export interface ColumnSource {
  start(file: OpenFile, group: Group): void;
  /** How many rows `take` can give now. */
  available(): number;
  take(count: number): Slice;
  /** After a row group's last row. */
  end?(): void;
}

export function assembled(assembly: Assembly): ColumnSource {
  return {
    start: (file, group) => assembly.start(file, group),
    available: () => 1024,
    take(count) {
      const values = Array.from({ length: count }, () => assembly.next());
      const faulty = values.some((value) => value instanceof BadRow);
      return { column: { kind: "values", values }, faulty, mixed: true };
    },
    end: () => assembly.checkDone(),
  };
}

function sliced(column: Column, from: number, to: number): Column {
  if (column.kind === "words") return { ...column, ids: column.ids.subarray(from, to) };
  if (column.kind === "numbers")
    return { kind: "numbers", values: column.values.subarray(from, to) };
  return { kind: "values", values: column.values.slice(from, to) };
}

/** For a column that is not nested. */
export function paged(pages: Pages, nothing: null | undefined): ColumnSource {
  let page: Page | undefined;
  let [row, value] = [0, 0];
  return {
    start(file, group) {
      pages.start(file, group);
      page = undefined;
    },
    available() {
      if (!page || row === page.count) [page, row, value] = [pages.next(), 0, 0];
      return page.count - row;
    },
    take(count) {
      const { column, faulty } = page!;
      const definitions = page!.definitions?.subarray(row, row + count);
      row += count;
      if (!definitions?.includes(0)) {
        return { column: sliced(column, value, (value += count)), faulty, mixed: false };
      }
      const values = new Array<unknown>(count);
      for (let i = 0; i < count; i++) {
        values[i] = definitions[i] === 0 ? nothing : valueAt(column, value++);
      }
      return { column: { kind: "values", values }, faulty, mixed: true };
    },
  };
}

/** The same value in every row. */
export function constant(value: unknown): ColumnSource {
  let slice: Slice | undefined;
  let length = 0;
  return {
    start() {},
    available: () => Infinity,
    take(count) {
      if (!slice || length !== count) {
        const values = new Array<unknown>((length = count)).fill(value);
        slice = { column: { kind: "values", values }, faulty: false, mixed: false };
      }
      return slice;
    },
  };
}

/** Whether the footer shows that each value of a chunk fits its form. */
export function cannotFail({ statistics }: ColumnMetaData, form: Form): boolean {
  if (form.fails !== "beyond bounds") return form.fails === "never";
  return [statistics?.min_value, statistics?.max_value].every((bound) =>
    form.kind === "number"
      ? typeof bound === "bigint" && Number.isSafeInteger(Number(bound))
      : bound instanceof Date && !Number.isNaN(bound.getTime()),
  );
}

export const hasNoNull = ({ statistics }: ColumnMetaData, leaf: Leaf): boolean =>
  leaf.defined === 0 || statistics?.null_count === 0n;
