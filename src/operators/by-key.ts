// By key. Keys are equal by structure. These shuffle, and their results come in no order.
import { type Aggregator, type AggregatorSpec, specOf } from "../aggregator.js";
import { checkCount } from "../arguments.js";
import { builtIn } from "../built-in.js";
import {
  asFlow,
  asGrouped,
  type Flow,
  type Grouped,
  keyedOf,
  narrow,
  node,
  nodeOf,
} from "../flow.js";
import { aCombine, handler, awaitableHandler } from "../handler.js";
import type { Remote } from "../remote.js";
import type { Combine, Fn } from "./types.js";

/** Gives each item a key, and with `value` replaces the item. Moves nothing by itself. */
export function groupBy<A, K>(key: Fn<A, K>): (flow: Flow<A>) => Grouped<K, A>;
export function groupBy<A, K, V>(key: Fn<A, K>, value: Fn<A, V>): (flow: Flow<A>) => Grouped<K, V>;
export function groupBy<A, K, V>(
  key: Fn<A, K>,
  value?: Fn<A, V>,
): (flow: Flow<A>) => Grouped<K, V> {
  const handlers = {
    key: handler("groupBy key", key),
    value: value === undefined ? undefined : handler("groupBy value", value),
  };
  return (flow) => asGrouped({ parent: nodeOf("groupBy", flow), ...handlers });
}

const aggregating =
  <B>(caller: string, aggregator: AggregatorSpec) =>
  <K>(groups: Grouped<K, unknown>): Flow<readonly [K, B]> =>
    asFlow(node({ kind: "aggregate", from: keyedOf(caller, groups), aggregator }));

/** Combines each key's values, on each rank first, so only partial results move. Holds a value a key. */
export function reduce<V>(
  combine: Combine<V>,
): <K>(groups: Grouped<K, V>) => Flow<readonly [K, V]> {
  checkCount("reduce", arguments, 1, "For an initial value, use aggregate with Agg.fold.");
  return aggregating("reduce", { kind: "reduce", combine: handler("reduce", combine, aCombine) });
}

/** Aggregates each key's values, on each rank first, so only partial results move. Holds a state a key. */
export function aggregate<V, B>(
  by: Aggregator<V, B>,
): <K>(groups: Grouped<K, V>) => Flow<readonly [K, B]> {
  return aggregating("aggregate", specOf("aggregate", by));
}

/**
 * Calls `f` with each key and all its values, in no order. Moves and holds every value. A group
 * that is too large for memory is read from disk as `f` goes through it.
 */
export function mapGroups<K, V, B>(
  f: Remote<(key: K, values: Iterable<V>) => B>,
): (groups: Grouped<K, V>) => Flow<B> {
  const op = { kind: "mapGroups", f: awaitableHandler("mapGroups", f) } as const;
  return (groups) =>
    asFlow(narrow(node({ kind: "groups", sides: [keyedOf("mapGroups", groups)] }), op));
}

/** Each structurally distinct item once. Moves and holds the distinct items. */
export function distinct<A>(flow: Flow<A>): Flow<A> {
  const from = { parent: nodeOf("distinct", flow), key: builtIn.itself };
  const aggregator = { kind: "struct", names: [], parts: [] } as const;
  const keys = node({ kind: "aggregate", from, aggregator });
  return asFlow(narrow(keys, { kind: "map", f: builtIn.first }));
}

/**
 * Edges in; each vertex with the smallest vertex of its component out. Each rank contracts its own
 * edges and sends one label a vertex. Holds the vertices, not the edges.
 */
export function connectedComponents<V>(edges: Flow<readonly [V, V]>): Flow<readonly [V, V]> {
  return asFlow(node({ kind: "components", parent: nodeOf("connectedComponents", edges) }));
}
