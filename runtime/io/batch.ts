/** Distinct strings, numbered as they were met. It only grows, so an id never changes its meaning. */
export interface Dictionary {
  readonly words: readonly string[];
}

export type Column =
  | { readonly kind: "numbers"; readonly values: Float64Array }
  | { readonly kind: "values"; readonly values: readonly unknown[] }
  /** Repeated text. A keyed table can remember where an id belongs, and never hash the text again. */
  | { readonly kind: "words"; readonly ids: Int32Array; readonly dictionary: Dictionary };

/**
 * A run of items, column by column. With `fields`, item `i` is the record that has
 * `columns[f]` at `i` under `fields[f]`; without, it is the only column at `i`.
 * A batch and its columns may be overwritten when the next one is asked for.
 */
export interface Batch {
  readonly length: number;
  readonly fields?: readonly string[];
  readonly columns: readonly Column[];
}

export function batchOf(values: readonly unknown[]): Batch {
  return { length: values.length, columns: [{ kind: "values", values }] };
}

/** The batches of one part of an input, in order. Each takes about a millisecond or less to make. */
export interface Cursor {
  next(): Batch | undefined | Promise<Batch | undefined>;
  /** `file:line` of an item of the latest batch. Called only to word an error, so it may be slow. */
  locate?(index: number): string;
  /** Called once, whether or not the end was reached. */
  close?(): void;
}
