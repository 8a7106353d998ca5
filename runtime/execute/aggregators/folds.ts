import type { Option } from "fp-ts/lib/Option.js";
import { compare, compareDescending } from "../../../src/order.js";
import { best, type Ranked } from "./best.js";

/** A built-in aggregator. States are plain data; `add` and `merge` may change the left one. */
export interface Fold<S, V> {
  /** Whether values are checked to be numbers. */
  readonly numeric: boolean;
  readonly takesItem?: boolean;
  readonly zero: () => S;
  readonly add: (state: S, value: V, item: unknown) => S;
  readonly merge: (left: S, right: S) => S;
  readonly finish: (state: S) => unknown;
}

type Moments = { count: number; mean: number; squares: number };

/** Keeps squared distances from the running mean, which do not cancel as a sum of squares would. */
export function varianceFold(population: boolean): Fold<Moments, number> {
  const absorb = (state: Moments, count: number, mean: number, squares: number): Moments => {
    const distance = mean - state.mean;
    const share = count / (state.count + count);
    state.squares += squares + distance * state.count * share * distance;
    state.mean += distance * share;
    state.count += count;
    return state;
  };
  return {
    numeric: true,
    zero: () => ({ count: 0, mean: 0, squares: 0 }),
    add: (state, value) => absorb(state, 1, value, 0),
    merge: (left, { count, mean, squares }) => absorb(left, count, mean, squares),
    finish: ({ count, squares }) => squares / Math.max(0, population ? count : count - 1),
  };
}

type Extreme = readonly [key: unknown, item: unknown] | undefined;

export function extremeFold(largest: boolean): Fold<Extreme, unknown> {
  const order = largest ? compareDescending : compare;
  const add = (state: Extreme, key: unknown, item: unknown): Extreme =>
    state && (order(state[0], key) || compare(state[1], item)) <= 0 ? state : [key, item];
  return {
    numeric: false,
    takesItem: true,
    zero: () => undefined,
    add,
    merge: (left, right) => add(left, right![0], right![1]),
    finish: (state): Option<unknown> =>
      state ? { _tag: "Some", value: state[1] } : { _tag: "None" },
  };
}

/** `bar` is a score that `k` of the entries reach. */
type Top = { bar: number; entries: Ranked[] };

export function topFold(k: number): Fold<Top, number> {
  const add = (state: Top, score: number, item: unknown): Top => {
    if (score < state.bar || state.entries.push([score, 0, 0, item]) <= 2 * k) return state;
    const entries = best(state.entries, k);
    return { bar: entries.at(-1)?.[0] ?? Infinity, entries };
  };
  return {
    numeric: true,
    takesItem: true,
    zero: () => ({ bar: -Infinity, entries: [] }),
    add,
    merge: (left, right) =>
      right.entries.reduce((state, entry) => add(state, entry[0], entry[3]), left),
    finish: ({ entries }) => best(entries, k).map((entry) => entry[3]),
  };
}
