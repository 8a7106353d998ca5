import type { Comm } from "../../comm/comm.js";
import { absorb } from "../../random.js";
import type { HeldKeys, KeyWatch } from "../recorder.js";
import { KeyCounts } from "./key-counts.js";
import type { HotKeys } from "./record.js";

/** About this many samples are taken, by all ranks together, each time that the rows grow by a factor of e. */
const DENSITY = 400;
const LEAST_DENSITY = 100;
const LONGEST_GAP = 2 ** 29;

const spareCounters: Float64Array[] = [];

/** Few of them are ever touched. V8 would count all towards its next collection, unless they are shared. */
function countersFor(length: number): Float64Array {
  const spare = spareCounters.pop();
  return spare && spare.length >= length
    ? spare
    : new Float64Array(new SharedArrayBuffer(8 * length));
}

/** Where a walk over held keys is, and the rows from there to the next sample. */
interface Walk {
  at: number;
  left: number;
}

/** Goes on to the key that has the sample's row. It is by itself, so that V8 has little to optimise. */
function seek(walk: Walk, rows: Float64Array, count: number): void {
  let { at, left } = walk;
  while (at < count && rows[at] < left) left -= rows[at++];
  walk.at = at;
  walk.left = left;
}

/**
 * The commonest keys of a stream, from samples that grow sparser as it goes on. Each stands for the
 * rows since the one before, and the gaps are random so that no period in the data can hide a key.
 */
export class KeySample {
  /** The rows up to the next sample. Callers of `take` count it down, and at 0 set it to what that gives. */
  left = 1;
  private stride = 1;
  private isExact = true;
  private counts = new KeyCounts();
  private held: HeldKeys | undefined;
  private lent: Float64Array | undefined;
  /** How many held keys have been flushed. */
  private flushed = 0;
  /** Steps as a linear congruence, which needs no call. */
  private chance: number;
  private readonly density: number;

  constructor(
    private readonly stage: number,
    private readonly target: string,
    private readonly place: Pick<Comm, "rank" | "size">,
  ) {
    this.chance = absorb(0, place.rank);
    this.density = Math.max(LEAST_DENSITY, DENSITY / place.size);
  }

  take(key: unknown): number {
    this.counts.add(key, this.stride);
    return this.draw(this.counts.rows);
  }

  /** For the one operator that fills the store, until `unwatch`. */
  watch(held: HeldKeys): KeyWatch {
    this.held = held;
    return {
      counters: (length) => (this.lent = countersFor(length)),
      flush: () => this.flush(),
    };
  }

  /** Lets the operator go. */
  unwatch(): void {
    this.flush();
    if (this.lent) spareCounters.push(this.lent);
    this.held = this.lent = undefined;
  }

  hotKeys(): HotKeys {
    const { stage, target } = this;
    // The keys that are held will have more rows by the time that they are flushed.
    const { counts, isExact } = this.held ? this.flushedCopy() : this;
    const keys = counts.top(isExact ? 0 : counts.rows / DENSITY);
    const isWhole = keys.length === counts.size;
    return { stage, target, rows: counts.rows, isExact: isExact && isWhole, keys };
  }

  private flushedCopy(): KeySample {
    const copy = Object.assign(new KeySample(this.stage, this.target, this.place), this);
    copy.counts = new KeyCounts(this.counts);
    copy.flush();
    return copy;
  }

  /** Gives the rows until the next sample, in a stream that is known to have `rows`. */
  private draw(rows: number): number {
    this.chance = (Math.imul(this.chance, 1664525) + 1013904223) | 0;
    const gap = (((this.chance >>> 0) / 2 ** 31) * rows) / this.density;
    if (gap >= 1) this.isExact = false;
    return (this.stride = 1 + (Math.min(LONGEST_GAP, gap) | 0));
  }

  private flush(): void {
    const { held, counts } = this;
    if (!held) return;
    const count = held.count();
    const repeats = held.repeats?.();
    const isFew = (this.flushed += count) <= this.density;
    if (isFew && this.isExact) {
      for (let at = 0; at < count; at++) counts.add(held.at(at), repeats?.rows[at] ?? 1);
    } else if (repeats) this.sampleRepeated(held, repeats.rows, counts.rows + repeats.total);
    else this.sampleSingles(held, counts.rows + count);
  }

  private sampleSingles(held: HeldKeys, total: number): void {
    const count = held.count();
    for (; this.left <= count; this.left += this.draw(total))
      this.counts.add(held.at(this.left - 1), this.stride);
    this.left -= count;
  }

  /** A key with more rows than any gap cannot be missed, so it is counted and left out of the stream. */
  private sampleRepeated(held: HeldKeys, rows: Float64Array, total: number): void {
    const count = held.count();
    const longestGap = Math.max(this.left, 1 + (2 * total) / this.density);
    const walk = { at: 0, left: this.left };
    for (; seek(walk, rows, count), walk.at < count; walk.at++) {
      const own = rows[walk.at];
      let credit = own;
      if (own < longestGap) {
        for (credit = 0; walk.left <= own; walk.left += this.draw(total)) credit += this.stride;
        walk.left -= own;
      }
      this.counts.add(held.at(walk.at), credit);
    }
    this.left = walk.left;
  }
}
