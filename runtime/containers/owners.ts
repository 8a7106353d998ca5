// Which rank owns a key, and rows in the order of their owners.
import { mix } from "../random.js";
import { accumulate, groupIndices, type Groups } from "./columns.js";

/** Independent of where a table puts the code, so that each rank's table fills evenly. */
export function ownerOf(code: number, size: number): number {
  return (((mix(code ^ 0x5bd1e995) >>> 1) * size) / 2 ** 31) | 0;
}

export const MOST_GROUPED = 2 ** 16;
const MOST_OWNERS = 2 ** 12;

/** V8 treats arrays that a closure keeps as constants, and loops over them three times as fast. */
const groupInPlace = (() => {
  const owners = new Int32Array(MOST_GROUPED);
  const order = new Int32Array(MOST_GROUPED);
  const next = new Int32Array(MOST_OWNERS + 1);
  const count = (length: number, size: number): void => {
    for (let at = 0; at < length; at++) {
      const owner = ownerOf(owners[at], size);
      owners[at] = owner;
      next[owner + 1]++;
    }
  };
  const place = (length: number): void => {
    for (let at = 0; at < length; at++) order[next[owners[at]]++] = at;
  };
  return (codes: Int32Array, size: number): Groups => {
    owners.set(codes);
    next.fill(0, 0, size + 1);
    count(codes.length, size);
    accumulate(next.subarray(0, size + 1));
    const starts = next.slice(0, size + 1);
    place(codes.length);
    return { order: order.subarray(0, codes.length), starts };
  };
})();

/** For up to `MOST_GROUPED` codes. The order holds until the next call. */
export function groupByOwner(
  codes: Int32Array,
  size: number,
  via?: (owner: number) => number,
): Groups {
  if (!via && size <= MOST_OWNERS) return groupInPlace(codes, size);
  const owners = codes.map((code) => ownerOf(code, size));
  return groupIndices(via ? owners.map((owner) => via(owner)) : owners, size);
}
