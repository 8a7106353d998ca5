// Aggregators, for `aggregate` and `aggregateAll`. Each holds a fixed amount for a key unless it says otherwise.
import type { Monoid } from "fp-ts/lib/Monoid.js";
import type { Option } from "fp-ts/lib/Option.js";
import { type Aggregator, asAggregator, specOf } from "./aggregator.js";
import {
  aBoolean,
  aRecord,
  aShare,
  check,
  checkCount,
  checkOptions,
  wholeFrom,
} from "./arguments.js";
import { aCombine, handler, hasMethod } from "./handler.js";
import type { Combine, Fn } from "./operators/types.js";
import type { Remote } from "./remote.js";

/** The number of items. */
export function count<A>(): Aggregator<A, number> {
  checkCount("Agg.count", arguments, 0, "To count some items, sum 1 or 0 for each.");
  return asAggregator({ kind: "count" });
}

/** The sum; 0 of no items. */
export function sum<A>(of: Fn<A, number>): Aggregator<A, number> {
  return asAggregator({ kind: "sum", of: handler("Agg.sum", of) });
}

/** As `Math.min`: `Infinity` of no items, and `NaN` if any is `NaN`. */
export function min<A>(of: Fn<A, number>): Aggregator<A, number> {
  return asAggregator({ kind: "min", of: handler("Agg.min", of) });
}

/** As `Math.max`: `-Infinity` of no items, and `NaN` if any is `NaN`. */
export function max<A>(of: Fn<A, number>): Aggregator<A, number> {
  return asAggregator({ kind: "max", of: handler("Agg.max", of) });
}

/** The arithmetic mean; `NaN` of no items. */
export function mean<A>(of: Fn<A, number>): Aggregator<A, number> {
  return asAggregator({ kind: "mean", of: handler("Agg.mean", of) });
}

/** The sample variance (divided by n - 1, so `NaN` of one item), or with `population` divided by n. */
export function variance<A>(
  of: Fn<A, number>,
  options: { population?: boolean } = {},
): Aggregator<A, number> {
  checkOptions("Agg.variance", options, { population: aBoolean });
  const population = options.population ?? false;
  return asAggregator({ kind: "variance", of: handler("Agg.variance", of), population });
}

/** The item with the smallest key, in `sortBy`'s order. Of tied items, the one that sorts first. */
export function minBy<A, K>(key: Fn<A, K>): Aggregator<A, Option<A>> {
  return asAggregator({ kind: "minBy", of: handler("Agg.minBy", key) });
}

/** The item with the largest key, in `sortBy`'s order. Of tied items, the one that sorts first. */
export function maxBy<A, K>(key: Fn<A, K>): Aggregator<A, Option<A>> {
  return asAggregator({ kind: "maxBy", of: handler("Agg.maxBy", key) });
}

/** The `k` items with the largest score, largest first. Holds up to `2k` items for a key. */
export function topK<A>(k: number, score: Fn<A, number>): Aggregator<A, A[]> {
  checkCount("Agg.topK", arguments, 2, "For the smallest, negate the score.");
  check("Agg.topK", "k", k, wholeFrom(0));
  return asAggregator({ kind: "topK", of: handler("Agg.topK", score), k });
}

/**
 * The number of structurally distinct values: counted up to 1,024, and from there estimated with a
 * standard error of 0.8 %, in 16 kB for a key. The same at any rank count.
 */
export function approxDistinct<A>(of: Fn<A, unknown>): Aggregator<A, number> {
  return asAggregator({ kind: "approxDistinct", of: handler("Agg.approxDistinct", of) });
}

/**
 * For each share `q` in `shares`, the value at index `floor(q * (n - 1))` in sorted order: exact up to
 * 1,024 items, and from there within 0.5 % of that value. The same at any rank count.
 */
export function approxQuantiles<A>(
  of: Fn<A, number>,
  shares: readonly number[],
): Aggregator<A, number[]> {
  const role = "Agg.approxQuantiles";
  check(role, "the second argument", shares, { expected: "a list", accepts: Array.isArray });
  for (const share of shares) check(role, "each quantile", share, aShare);
  return asAggregator({ kind: "approxQuantiles", of: handler(role, of), at: [...shares] });
}

/** Maps each item into a commutative monoid and concatenates. */
export function foldMap<A, M>(monoid: Remote<Monoid<M>>, of: Fn<A, M>): Aggregator<A, M> {
  return asAggregator({
    kind: "foldMap",
    monoid: handler("Agg.foldMap monoid", monoid, {
      expected: "an fp-ts Monoid",
      accepts: (value) => hasMethod(value, "concat") && "empty" in (value as object),
    }),
    of: handler("Agg.foldMap", of),
  });
}

/** A fold of your own. `zero` is called afresh for each key and rank, so `add` may change its state. */
export function fold<A, S>(
  zero: Remote<() => S>,
  add: Remote<(state: S, a: A) => S>,
  merge: Combine<S>,
): Aggregator<A, S> {
  return asAggregator({
    kind: "fold",
    zero: handler("Agg.fold zero", zero),
    add: handler("Agg.fold add", add),
    merge: handler("Agg.fold merge", merge, aCombine),
  });
}

/** Several aggregates in one pass, as a record. */
export function struct<A, R>(parts: { [K in keyof R]: Aggregator<A, R[K]> }): Aggregator<A, R> {
  check("Agg.struct", "the argument", parts, aRecord);
  return asAggregator({
    kind: "struct",
    names: Object.keys(parts),
    parts: Object.values(parts).map((part) => specOf("Agg.struct", part)),
  });
}
