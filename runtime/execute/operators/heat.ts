// Finds the keys that make much of one rank's work in a join, from a few rows of each batch.
import type { KeyList } from "../../containers/key-list.js";
import { seededRandom } from "../../random.js";
import type { Spread } from "../../spill/spread.js";
import { Grouping } from "../stores/grouping.js";

const SAMPLES_A_BATCH = 32;
/** A key is hot if it has this share of the work, and that much work, and has been seen that often. */
const HOT_SHARE = 1 / 16;
const LEAST_WORK = 256;
const LEAST_SIGHTINGS = 8;
/** One streamed row of a key with this many held rows is too much work to leave to chance. */
const MANY_ROWS = 64;
/** Counting starts again at this many keys, so that a key which is hot late is found as soon. */
const MOST_TALLIES = 2048;
/** Each costs every rank a frame for each batch. */
const MOST_HOT_KEYS = 32;

/** Estimates for the keys with one code. A row's work is its matches, and at least 1. */
interface Tally {
  sightings: number;
  rows: number;
  work: number;
  /** Its place in the latest batch. */
  at: number;
}

export class Heat {
  private readonly tallies = new Map<number, Tally>();
  private readonly reported = new Set<number>();
  private readonly random = seededRandom(0);
  /** Only where some key has many rows. */
  private readonly crowded: Grouping | undefined;
  private work = 0;

  constructor(
    held: Grouping | Spread,
    private readonly ranks: number,
  ) {
    if (!(held instanceof Grouping) || held.sides.length === 0) return;
    const [{ starts, order }] = held.sides;
    if (order.length - held.table.size < MANY_ROWS - 1) return;
    if (starts.some((end, at) => at > 0 && end - starts[at - 1] >= MANY_ROWS)) this.crowded = held;
  }

  /** The place of one row for each key that has now turned out hot. */
  hotAmong(keys: KeyList): number[] {
    const { codes, length } = keys;
    if (this.reported.size >= MOST_HOT_KEYS) return [];
    if (this.tallies.size > MOST_TALLIES) {
      this.tallies.clear();
      this.work = 0;
    }
    const seen = new Set<Tally>();
    const count = (at: number, rows: number, matches: number): void => {
      if (this.reported.has(codes[at])) return;
      let tally = this.tallies.get(codes[at]);
      if (!tally) this.tallies.set(codes[at], (tally = { sightings: 0, rows: 0, work: 0, at }));
      tally.rows += rows;
      tally.work += rows * matches;
      tally.at = at;
      this.work += rows * matches;
      if (++tally.sightings >= LEAST_SIGHTINGS || matches >= MANY_ROWS) seen.add(tally);
    };

    const matches = this.matchesOf(keys);
    const stride = Math.max(1, length / SAMPLES_A_BATCH);
    for (let from = 0; from + stride / 2 < length; from += stride) {
      // At a random place, because keys that repeat with the stride's period would be missed.
      const at = Math.min(length - 1, Math.floor(from + this.random() * stride));
      const each = matches?.[at] ?? 1;
      if (each < MANY_ROWS) count(at, stride, each);
    }
    matches?.forEach((each, at) => each >= MANY_ROWS && count(at, 1, each));

    const hot = [...seen].filter((tally) => this.isHot(tally)).map(({ at }) => at);
    for (const at of hot) this.reported.add(codes[at]);
    return hot;
  }

  /** With fewer streamed rows than ranks, copying the held ones would cost more than matching. */
  private isHot({ rows, work }: Tally): boolean {
    return rows >= this.ranks && work >= Math.max(LEAST_WORK, this.work * HOT_SHARE);
  }

  private matchesOf(keys: KeyList): Int32Array | undefined {
    if (!this.crowded) return undefined;
    const [{ starts }] = this.crowded.sides;
    const slots = this.crowded.table.slotsOf(keys, false);
    for (let at = 0; at < slots.length; at++) {
      slots[at] = slots[at] < 0 ? 1 : starts[slots[at] + 1] - starts[slots[at]];
    }
    return slots;
  }
}
