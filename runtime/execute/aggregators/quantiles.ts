// Quantiles from counts in buckets whose bounds grow geometrically. Unlike a sketch that samples,
// the state does not depend on the order of the values, so neither does the answer.
import { compare } from "../../../src/order.js";
import type { Fold } from "./folds.js";

const EXACT_UP_TO = 1024;
const ERROR = 0.005;
const GROWTH = (1 + ERROR) / (1 - ERROR);
const LOG_GROWTH = Math.log(GROWTH);
/** Keeps the bucket of the smallest positive number above 0, so that buckets sort as values do. */
const OFFSET = 2 ** 17;

/** The values themselves, or a count for each bucket. */
type State = number[] | Map<number, number>;

function bucketOf(value: number): number {
  return value === 0
    ? 0
    : Math.sign(value) * (Math.ceil(Math.log(Math.abs(value)) / LOG_GROWTH) + OFFSET);
}

function middleOf(bucket: number): number {
  return Math.sign(bucket) * GROWTH ** (Math.abs(bucket) - OFFSET - 1) * (1 + ERROR);
}

function count(buckets: Map<number, number>, bucket: number, times: number): Map<number, number> {
  return buckets.set(bucket, (buckets.get(bucket) ?? 0) + times);
}

function add(state: State, value: number): State {
  if (state instanceof Map) return count(state, bucketOf(value), 1);
  return state.push(value) <= EXACT_UP_TO ? state : state.reduce<State>(add, new Map());
}

function merge(left: State, right: State): State {
  if (Array.isArray(right)) return right.reduce<State>(add, left);
  if (Array.isArray(left)) return merge(right, left);
  for (const [bucket, times] of right) count(left, bucket, times);
  return left;
}

export function quantileFold(shares: readonly number[]): Fold<State, number> {
  const finish = (state: State): number[] => {
    const runs = Array.isArray(state)
      ? state.map((value) => [value, 1])
      : [...state].map(([bucket, times]) => [middleOf(bucket), times]);
    runs.sort((a, b) => compare(a[0], b[0]));
    const total = runs.reduce((sum, [, times]) => sum + times, 0);
    return shares.map((share) => {
      let before = Math.floor(share * (total - 1));
      return runs.find(([, times]) => (before -= times) < 0)?.[0] ?? NaN;
    });
  };
  return { numeric: true, zero: () => [], add, merge, finish };
}
