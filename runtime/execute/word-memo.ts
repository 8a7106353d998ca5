import { grownWith } from "../containers/columns.js";
import { Prefetcher } from "../containers/prefetch.js";
import type { Dictionary } from "../io/batch.js";
import type { Lane } from "../wire/vector.js";

/** The slot of each word of the latest dictionary, plus 1, and 0 until set. */
export class SlotMemo {
  private dictionary: Dictionary | undefined;
  private slots = new Int32Array(0);
  private readonly prefetcher = new Prefetcher();

  /** `states` has the lanes in which the loop will go on to use the slots. */
  constructor(private readonly states: readonly Lane[]) {}

  /** For a loop over `ids[from]` to `ids[to]`. */
  for(dictionary: Dictionary, ids: Int32Array, from: number, to: number): Int32Array {
    if (dictionary !== this.dictionary) this.slots = new Int32Array(0);
    this.dictionary = dictionary;
    const { length } = dictionary.words;
    if (this.slots.length < length) this.slots = grownWith(this.slots, length, 0);
    this.prefetcher.fetch(this.slots, ids.subarray(from, to), this.states);
    return this.slots;
  }

  /** In place, since a running loop has the array. */
  forget(): void {
    this.slots.fill(0);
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
