import { grown } from "../containers/columns.js";
import type { Dictionary } from "../io/batch.js";

/** A number for each word of the latest dictionary, 0 until set. */
export class NumberMemo {
  private dictionary: Dictionary | undefined;
  private numbers = new Int32Array(0);

  for(dictionary: Dictionary): Int32Array {
    if (dictionary !== this.dictionary) this.numbers = new Int32Array(0);
    this.dictionary = dictionary;
    const { length } = dictionary.words;
    return this.numbers.length < length
      ? (this.numbers = grown(this.numbers, length))
      : this.numbers;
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
