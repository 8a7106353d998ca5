import { Pieces, Shaped, type Vector, Words } from "../wire/vector.js";

/** Strings, numbered as they were met. It only grows, so an id never changes its meaning. */
export interface Dictionary {
  readonly words: readonly string[];
}

export type Column =
  | { readonly kind: "numbers"; readonly values: Float64Array }
  | { readonly kind: "values"; readonly values: readonly unknown[] }
  /** Repeated text. A keyed table can remember where an id belongs, and never hash the text again. */
  | { readonly kind: "words"; readonly ids: Int32Array; readonly dictionary: Dictionary };

/** Records within an item, in columns of their own. */
export interface Records {
  readonly kind: "records";
  readonly fields: readonly string[];
  readonly columns: ReadonlyArray<Column | Records>;
}

/**
 * A run of items, column by column. With `fields`, item `i` is the record that has
 * `columns[f]` at `i` under `fields[f]`; without, it is the only column at `i`.
 * A batch and its columns may be overwritten when the next one is asked for.
 */
export interface Batch {
  readonly length: number;
  readonly fields?: readonly string[];
  /** Instead of `fields`: item `i` is a line, and the columns have its pieces. */
  readonly arePieces?: boolean;
  readonly columns: ReadonlyArray<Column | Records>;
}

export function batchOf(values: readonly unknown[]): Batch {
  return { length: values.length, columns: [{ kind: "values", values }] };
}

/** Its lanes of values may be longer than `length`. */
export function columnAsVector(column: Column | Records, length: number): Vector {
  if (column.kind === "records") return vectorOf({ ...column, length });
  if (column.kind !== "words") return column.values;
  return new Words(column.ids.subarray(0, length), column.dictionary);
}

export function vectorOf({ length, fields, arePieces, columns }: Batch): Vector {
  const vectors = columns.map((column) => columnAsVector(column, length));
  if (arePieces) return new Pieces(vectors.length, vectors, length);
  if (fields) return new Shaped(fields, vectors, length);
  return vectors[0].length === length ? vectors[0] : (vectors[0] as unknown[]).slice(0, length);
}

/** The batches of one part of an input, in order. Each takes about a millisecond or less to make. */
export interface Cursor {
  next(): Batch | undefined | Promise<Batch | undefined>;
  /** `file:line` of an item of the latest batch. Called only to word an error, so it may be slow. */
  locate?(index: number): string;
  /** Called once, whether or not the end was reached. */
  close?(): void;
}
