// Operators on a flow as a whole.
import type { Ord } from "fp-ts/lib/Ord.js";
import { aDirectory, check, checkCount, wholeFrom } from "../arguments.js";
import {
  asFlow,
  type Flow,
  type HoldOptions,
  narrow,
  type Node,
  node,
  nodeOf,
  type SortOrder,
  type Step,
} from "../flow.js";
import { DriverOnly, handler, hasMethod } from "../handler.js";
import type { Remote } from "../remote.js";
import type { Fn } from "./types.js";

const held = (caller: string, flow: Flow<unknown>, options: HoldOptions): Node =>
  node({ kind: "hold", parent: nodeOf(caller, flow), options });

/** The flow's items and then those of `other`. Does not shuffle, holds nothing, keeps order. */
export function union<A>(other: Flow<A>): Step<A, A> {
  checkCount("union", arguments, 1, "Write pipe(a, union(b), union(c)).");
  const second = nodeOf("union", other);
  return (flow) => asFlow(node({ kind: "union", parents: [nodeOf("union", flow), second] }));
}

/**
 * A stable sample sort, which shuffles and holds every item. Numbers, dates and text (by UTF-16
 * code unit) sort as `<` does, and tuples by position; `NaN`, `null` and `undefined` come last
 * in either direction. Where a shuffle has left no order to keep, ties are ordered by the items.
 */
export function sortBy<A, K>(
  key: Fn<A, K>,
  order: "asc" | "desc" | Remote<Ord<K>> = "asc",
): Step<A, A> {
  const by = handler("sortBy key", key);
  const how: SortOrder =
    order === "asc" || order === "desc"
      ? { descending: order === "desc" }
      : {
          descending: false,
          ord: handler("sortBy order", order, {
            expected: '"asc", "desc" or an fp-ts Ord',
            accepts: (value) => hasMethod(value, "compare"),
          }),
        };
  return (flow) =>
    asFlow(node({ kind: "sort", from: { parent: nodeOf("sortBy", flow), key: by }, order: how }));
}

/** The first `count` items; reading stops early. Does not shuffle, and holds up to `count` a rank. */
export function take(count: number): <A>(flow: Flow<A>) => Flow<A> {
  check("take", "the count", count, wholeFrom(0));
  return (flow) => asFlow(held("take", flow, { limit: count }));
}

/** Pairs each item with its position, from 0. Does not shuffle, holds every item, keeps order. */
export function zipWithIndex<A>(flow: Flow<A>): Flow<readonly [A, number]> {
  return asFlow(narrow(held("zipWithIndex", flow, {}), { kind: "index" }));
}

/** Gives every rank an equal share, as before costly work on few items. Moves and holds them, in order. */
export function repartition<A>(flow: Flow<A>): Flow<A> {
  return asFlow(held("repartition", flow, { balance: true }));
}

/**
 * The first run computes the flow, and later runs reuse its items, even if files or captures have
 * changed since. The driver holds them, packed and in order, in memory or on disk, for as long as
 * the result is reachable.
 */
export function cache<A>(flow: Flow<A>): Flow<A> {
  return asFlow(held("cache", flow, { cache: new DriverOnly({}) }));
}

/**
 * Stores the flow in `directory`, whole or not at all. A later run, on any number of ranks, reads
 * it from there, unless what it depends on has changed or it is damaged; then the run says why and
 * computes it again. Does not shuffle, holds every item, keeps order.
 */
export function checkpoint(directory: string): <A>(flow: Flow<A>) => Flow<A> {
  check("checkpoint", "the directory", directory, aDirectory);
  return (flow) => asFlow(held("checkpoint", flow, { checkpoint: directory }));
}
