import type { Lane } from "../wire/vector.js";
import { keepLoads } from "./columns.js";

/** Words are numbered as they are met, so these are the commonest, and stay in the cache. */
const HOT_WORDS = +(process.env.HW ?? 4096);

function coldInto(cold: Int32Array, ids: Int32Array): number {
  let count = 0;
  for (let at = 0; at < ids.length; at++) {
    const id = ids[at];
    cold[count] = id;
    count += (HOT_WORDS - id) >>> 31;
  }
  return count;
}

function lookUp(cold: Int32Array, count: number, table: Int32Array): void {
  for (let at = 0; at < count; at++) cold[at] = table[cold[at]];
}

function touchNumbers(slots: Int32Array, count: number, lane: Float64Array): void {
  let sum = 0;
  for (let at = 0; at < count; at++) sum += lane[Math.max(0, slots[at] - 1)];
  keepLoads(Number(sum > 0));
}

function touchValues(slots: Int32Array, count: number, lane: Lane): void {
  let absent = 0;
  for (let at = 0; at < count; at++) absent += Number(lane[Math.max(0, slots[at] - 1)] === null);
  keepLoads(absent);
}

/**
 * Reads what a loop over a batch of words will look up. In loops this small many cache misses are
 * waited for at once, where that loop would wait for each in turn.
 */
export class Prefetcher {
  private cold = new Int32Array(0);

  /** `table` has an entry for each word. With `lanes`, that is a place in those plus 1, or 0. */
  fetch(table: Int32Array, ids: Int32Array, lanes: readonly Lane[] = []): void {
    if (table.length <= 4 * HOT_WORDS) return;
    if (this.cold.length < ids.length) this.cold = new Int32Array(ids.length);
    const count = coldInto(this.cold, ids);
    lookUp(this.cold, count, table);
    for (const lane of lanes) {
      if (lane instanceof Float64Array) touchNumbers(this.cold, count, lane);
      else if (lane.length > HOT_WORDS) touchValues(this.cold, count, lane);
    }
  }
}
