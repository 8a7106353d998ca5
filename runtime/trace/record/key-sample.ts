import type { Comm } from "../../comm/comm.js";
import { absorb } from "../../random.js";
import type { HeldKeys, KeyWatch } from "../recorder.js";
import { KeyCounts, MOST_REPORTED } from "./key-counts.js";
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

/** Of a table's rows, a key with less than one in this many is left out. */
const LEAST_PART = 200;
/** A table may go unsearched only after this many uncombined rows for each of its own. */
const SINGLES_A_ROW = 16;
const HIGH = new Int32Array(Float64Array.of(1).buffer).findIndex((word) => word !== 0);

/**
 * The place of the next high word that is `least` or more. It reads no float, because V8 boxes each
 * until it has optimised the loop.
 */
function seek(words: Int32Array, from: number, least: number): number {
  let at = from;
  while (at < words.length && words[at] < least) at += 2;
  return at;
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
  /** The rows since the last table with repeats. */
  private singles = 0;
  /** The whole state of a linear congruence, so that a copy goes on as the original would. */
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
    return this.nextGap(this.counts.rows);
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
  private nextGap(rows: number): number {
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
    if (this.isExact && (isFew || Math.max(count, counts.size) <= MOST_REPORTED)) {
      for (let at = 0; at < count; at++) counts.add(held.at(at), repeats?.rows[at] ?? 1);
    } else if (repeats) this.sampleRepeated(held, repeats.rows, repeats.total);
    else this.sampleSingles(held, counts.rows + count);
  }

  private sampleSingles(held: HeldKeys, total: number): void {
    const count = held.count();
    for (; this.left <= count; this.left += this.nextGap(total))
      this.counts.add(held.at(this.left - 1), this.stride);
    this.left -= count;
    this.singles += count;
  }

  /** Counts a table's heavy keys. A table of few rows is itself sampled, and may stand for others. */
  private sampleRepeated(held: HeldKeys, rows: Float64Array, total: number): void {
    const { counts, singles } = this;
    const after = counts.rows + total;
    this.isExact = false;
    this.singles = 0;
    // Beside the uncombined rows before it, this table is small and none of its keys could be heavy.
    if (singles > Math.max(SINGLES_A_ROW * total, LEAST_PART * (total - held.count()))) return;
    let credit = total;
    if (total < Math.max(this.left, (2 * after) / this.density)) {
      for (credit = 0; this.left <= total; this.left += this.nextGap(after)) credit += this.stride;
      this.left -= total;
    }
    if (credit === 0) return;
    const before = counts.rows;
    const words = new Int32Array(rows.buffer, rows.byteOffset, 2 * held.count());
    const least = new Int32Array(Float64Array.of(total / LEAST_PART).buffer)[HIGH];
    for (let at = HIGH; (at = seek(words, at, least)) < words.length; at += 2)
      counts.add(held.at(at >> 1), Math.round((rows[at >> 1] * credit) / total));
    counts.rows = before + credit;
  }
}
