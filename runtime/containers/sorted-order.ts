// Stable sorts that give the indices of keys in order.
import { arrayOf, indicesFrom, type Lane } from "../wire/vector.js";

export type Comparison = (left: unknown, right: unknown) => number;

export function sortedOrder(keys: Lane, compare: Comparison): Int32Array {
  const indices = arrayOf(indicesFrom(0, keys.length)) as number[];
  return new Int32Array(indices.sort((a, b) => compare(keys[a], keys[b])));
}

const DIGIT_BITS = 11;
const DIGITS = 1 << DIGIT_BITS;
const [LOW, HIGH] = new Uint8Array(new Uint16Array([1]).buffer)[0] === 1 ? [0, 1] : [1, 0];

/** A radix sort. Undefined unless every key is a number other than `NaN`. */
export function numericOrder(keys: Lane, descending: boolean): Int32Array | undefined {
  const { length } = keys;
  const floats = new Float64Array(length);
  for (let at = 0; at < length; at++) {
    const key = keys[at];
    if (typeof key !== "number" || key !== key) return undefined;
    // Adding 0 turns -0 into 0.
    floats[at] = (descending ? -key : key) + 0;
  }
  const bits = new Int32Array(floats.buffer);
  let order = indicesFrom(0, length);
  let words = new Int32Array(length);
  let spareOrder: Int32Array = new Int32Array(length);
  let spareWords = new Int32Array(length);

  for (const half of [LOW, HIGH]) {
    // Flipping a negative number's bits, and a positive one's sign, orders floats as unsigned words.
    for (let at = 0; at < length; at++) {
      const negative = bits[2 * order[at] + HIGH] >> 31;
      words[at] = bits[2 * order[at] + half] ^ (half === HIGH ? negative | (1 << 31) : negative);
    }
    for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
      const next = new Int32Array(DIGITS + 1);
      for (let at = 0; at < length; at++) next[((words[at] >>> shift) & (DIGITS - 1)) + 1]++;
      if (next.includes(length)) continue;
      for (let digit = 0; digit < DIGITS; digit++) next[digit + 1] += next[digit];
      for (let at = 0; at < length; at++) {
        const to = next[(words[at] >>> shift) & (DIGITS - 1)]++;
        spareOrder[to] = order[at];
        spareWords[to] = words[at];
      }
      [order, spareOrder, words, spareWords] = [spareOrder, order, spareWords, words];
    }
  }
  return order;
}
