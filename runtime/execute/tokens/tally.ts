import { grown, grownWith } from "../../containers/columns.js";
import { Words } from "../../wire/vector.js";
import type { Derived } from "./tokeniser.js";

/** What belongs to fewer words than this stays in the cache anyway. */
const LEAST_WORDS = 16_384;
const FULL = 255;
const BATCH_WORDS = 8192;

/**
 * Holds repeats of a word back and gives them together, for a phase to which their order is nothing.
 * A byte for each word stays in the cache, and what the loop keeps for a word is then fetched once
 * for many rows. A word's first row goes on at once, so that an error has its true place.
 */
export class Tally {
  private dictionary: Words["dictionary"] | undefined;
  /** By word: 0 until it is met, and then 1 more than the rows that are held. */
  private counts = new Uint8Array(0);
  private out = new Int32Array(BATCH_WORDS + FULL);

  /** Gives what is due. Each batch holds until the next is asked for. */
  *add(batch: Derived): Generator<Derived> {
    const { items } = batch;
    if (!(items instanceof Words) || items.dictionary.words.length < LEAST_WORDS)
      return yield batch;
    const { ids, dictionary } = items;
    if (dictionary !== this.dictionary) {
      yield* this.held();
      [this.dictionary, this.counts] = [dictionary, new Uint8Array(0)];
    }
    const known = dictionary.words.length;
    if (this.counts.length < known) this.counts = grownWith(this.counts, known, 0);
    const due = this.count(ids);
    yield { items: new Words(due, dictionary), rowOf: (at) => batch.rowOf(ids.indexOf(due[at])) };
  }

  /** Gives the words that are new, and the repeats of those whose count is full. */
  private count(ids: Int32Array): Int32Array {
    let length = 0;
    for (let at = 0; (at = countUsual(this.counts, ids, at)) < ids.length; at++) {
      const due = this.counts[ids[at]] || 1;
      if (this.out.length < length + due) this.out = grown(this.out, length + due);
      this.out.fill(ids[at], length, (length += due));
      this.counts[ids[at]] = 1;
    }
    return this.out.subarray(0, length);
  }

  *held(): Generator<Derived> {
    const { counts, out } = this;
    for (let id = 0; id < counts.length;) {
      const [next, length] = release(counts, id, out);
      id = next;
      if (length > 0)
        yield { items: new Words(out.subarray(0, length), this.dictionary!), rowOf: () => -1 };
    }
  }
}

/** Gives the first row whose word is new or full. */
function countUsual(counts: Uint8Array, ids: Int32Array, from: number): number {
  let at = from;
  for (; at < ids.length; at++) {
    const id = ids[at];
    const count = counts[id];
    if (count === 0 || count === FULL) break;
    counts[id] = count + 1;
  }
  return at;
}

/** Writes a batch of held rows. Gives the next word to look at, and the batch's length. */
function release(counts: Uint8Array, from: number, out: Int32Array): [number, number] {
  let [id, length] = [from, 0];
  for (; id < counts.length && length < BATCH_WORDS; id++) {
    const count = counts[id];
    if (count <= 1) continue;
    for (let left = count - 1; left > 0; left--) out[length++] = id;
    counts[id] = 1;
  }
  return [id, length];
}
