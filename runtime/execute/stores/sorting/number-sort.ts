import { accumulate } from "../../../containers/columns.js";

const FEW = 24;
const MOST_LEVELS = 8;
const MOST_BUCKETS = 1 << 16;

/** Numbers, and the row that each belongs to. */
interface Entries {
  readonly digits: Float64Array;
  readonly order: Int32Array;
}

/** Where `scatter` puts entries. Sorts do not overlap in time, so they share it. */
let spare: Entries = { digits: new Float64Array(0), order: new Int32Array(0) };
let buckets = new Int32Array(0);
const endsByLevel: Int32Array[] = [];

function leastOf(digits: Float64Array): number {
  let least = digits[0];
  for (let at = 1; at < digits.length; at++) if (digits[at] < least) least = digits[at];
  return least;
}

function mostOf(digits: Float64Array): number {
  let most = digits[0];
  for (let at = 1; at < digits.length; at++) if (digits[at] > most) most = digits[at];
  return most;
}

function areEqual(digits: Float64Array, from: number, to: number): boolean {
  for (let at = from + 1; at < to; at++) if (digits[at] !== digits[from]) return false;
  return true;
}

function count(counts: Int32Array, digits: Float64Array, least: number, scale: number): void {
  const own = buckets;
  for (let at = 0; at < digits.length; at++) {
    const bucket = ((digits[at] - least) * scale) | 0;
    own[at] = bucket;
    counts[bucket + 1]++;
  }
}

/** Turns each bucket's start into its end. */
function scatter(starts: Int32Array, digits: Float64Array, order: Int32Array): void {
  const [own, toDigits, toOrder] = [buckets, spare.digits, spare.order];
  for (let at = 0; at < digits.length; at++) {
    const place = starts[own[at]]++;
    toDigits[place] = digits[at];
    toOrder[place] = order[at];
  }
}

/** The first bucket from `first` that has more than a few entries, or `size`. */
function nextCrowded(ends: Int32Array, first: number, size: number): number {
  let bucket = first;
  for (let start = first === 0 ? 0 : ends[first - 1]; bucket < size; start = ends[bucket++]) {
    if (ends[bucket] - start > FEW) break;
  }
  return bucket;
}

function byInsertion({ digits, order }: Entries, from: number, to: number): void {
  for (let next = from + 1; next < to; next++) {
    const digit = digits[next];
    if (digit >= digits[next - 1]) continue;
    const index = order[next];
    let at = next;
    for (; at > from && digits[at - 1] > digit; at--) {
      digits[at] = digits[at - 1];
      order[at] = order[at - 1];
    }
    digits[at] = digit;
    order[at] = index;
  }
}

function byComparison(entries: Entries, from: number, to: number): void {
  const digits = entries.digits.slice(from, to);
  const order = entries.order.slice(from, to);
  const places = Array.from(order, (_, at) => at);
  places.sort((a, b) => (digits[a] < digits[b] ? -1 : digits[a] > digits[b] ? 1 : 0));
  places.forEach((place, at) => {
    entries.digits[from + at] = digits[place];
    entries.order[from + at] = order[place];
  });
}

/**
 * Sorts a stretch by its digits, stably. None may be `NaN`. A range of a sample sort is narrow, so
 * its numbers lie nearly evenly, and one pass by interpolation nearly sorts them.
 */
export function sortNumbers(entries: Entries, from: number, to: number, level = 0): void {
  const length = to - from;
  if (length <= FEW) return byInsertion(entries, from, to);
  if (areEqual(entries.digits, from, to)) return;
  const [digits, order] = [entries.digits.subarray(from, to), entries.order.subarray(from, to)];
  const least = leastOf(digits);
  const size = Math.min(length, MOST_BUCKETS);
  const scale = (size - 1) / (mostOf(digits) - least);
  if (level === MOST_LEVELS || scale === 0 || scale === Infinity)
    return byComparison(entries, from, to);
  if (buckets.length < length) {
    buckets = new Int32Array(length + (length >> 2));
    spare = { digits: new Float64Array(buckets.length), order: new Int32Array(buckets.length) };
  }
  const ends = (endsByLevel[level] ??= new Int32Array(MOST_BUCKETS + 1)).subarray(0, size + 1);
  count(ends.fill(0), digits, least, scale);
  accumulate(ends);
  scatter(ends, digits, order);
  digits.set(spare.digits.subarray(0, length));
  order.set(spare.order.subarray(0, length));
  // Small buckets are sorted by insertion, a run of them at a time.
  for (let bucket = 0, done = from; done < to; bucket++) {
    bucket = nextCrowded(ends, bucket, size);
    const start = from + (bucket === 0 ? 0 : ends[bucket - 1]);
    byInsertion(entries, done, start);
    done = from + ends[bucket];
    sortNumbers(entries, start, done, level + 1);
  }
}
