import { compare, compareDescending } from "../../../src/order.js";

/** Ties on the score go to the earlier position, and where there is none to the smaller item. */
export type Ranked = readonly [score: number, part: number, position: number, item: unknown];

/** Sorts `entries` in place. */
export function best(entries: Ranked[], k: number): Ranked[] {
  entries.sort(
    (a, b) => compareDescending(a[0], b[0]) || a[1] - b[1] || a[2] - b[2] || compare(a[3], b[3]),
  );
  return entries.slice(0, k);
}
