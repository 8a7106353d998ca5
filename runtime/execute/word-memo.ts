import { grownWith, prefetch } from "../containers/columns.js";
import type { Dictionary } from "../io/batch.js";

/** A memo with more entries than this is fetched into the cache ahead of the loop. */
const CACHED_WORDS = 8192;

/** A number for each word of the latest dictionary, 0 until set. */
export class NumberMemo {
  private dictionary: Dictionary | undefined;
  private numbers = new Int32Array(0);

  /** For a loop over `ids[from]` to `ids[to]`. */
  for(dictionary: Dictionary, ids: Int32Array, from: number, to: number): Int32Array {
    if (dictionary !== this.dictionary) this.numbers = new Int32Array(0);
    this.dictionary = dictionary;
    const { length } = dictionary.words;
    if (this.numbers.length < length) this.numbers = grownWith(this.numbers, length, 0);
    if (length > CACHED_WORDS) prefetch(this.numbers, ids, from, to);
    return this.numbers;
  }

  /** In place, since a running loop has the array. */
  forget(): void {
    this.numbers.fill(0);
  }
}

/** A value for each word of the latest dictionary, `undefined` until set. */
export class ValueMemo {
  private dictionary: Dictionary | undefined;
  private values: unknown[] = [];

  for(dictionary: Dictionary): unknown[] {
    if (dictionary !== this.dictionary) this.values = [];
    this.dictionary = dictionary;
    while (this.values.length < dictionary.words.length) this.values.push(undefined);
    return this.values;
  }
}
