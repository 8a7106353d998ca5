// A pipeline as immutable data: a graph of nodes, each pointing at what it reads.
import type { AggregatorSpec } from "./aggregator.js";
import { show } from "./arguments.js";
import type { FileSource } from "./file-source.js";
import type { DriverOnly, Handler } from "./handler.js";
import type { Items } from "./items.js";
import type { JobNode } from "./job.js";

declare const brand: unique symbol;

/** A description of many items. Nothing is read or computed until a job made from it is run. */
export interface Flow<A> {
  readonly [brand]: { flow: A };
}

/** A flow whose items have keys, waiting for `reduce`, `aggregate` or `mapGroups`. */
export interface Grouped<K, V> {
  readonly [brand]: { key: K; value: V };
}

/** An operator from one flow to another, as `map(f)` is. */
export type Step<A, B> = (flow: Flow<A>) => Flow<B>;

/** An operator that runs where its item is. */
export type Narrow =
  | { readonly kind: "map" | "flatMap" | "filter" | "filterMap"; readonly f: Handler }
  /** Calls `f(key, values)` on a pair. */
  | { readonly kind: "mapGroups"; readonly f: Handler }
  | { readonly kind: "mapPartitions"; readonly f: Handler }
  | { readonly kind: "mapAsync"; readonly f: Handler; readonly concurrency: number }
  | { readonly kind: "sample"; readonly fraction: number; readonly seed: number }
  /** Pairs each item with its index. Follows a `hold`, which knows where each part starts. */
  | { readonly kind: "index" };

export interface Keyed {
  readonly parent: Node;
  /** Without one, all items share the key 0. */
  readonly key?: Handler;
  readonly value?: Handler;
}

export type JoinMode = "inner" | "left" | "semi" | "anti";

export interface SortOrder {
  readonly descending: boolean;
  readonly ord?: Handler;
}

/** Where a `cache` keeps its items between runs. The runtime fills it. */
export type CacheCell = DriverOnly<{
  parts?: ReadonlyArray<{ readonly start: number }>;
  bytes?: number;
}>;

export interface HoldOptions {
  /** Keep only this many, from the front. */
  readonly limit?: number;
  /** Give every rank an equal share. */
  readonly balance?: boolean;
  readonly cache?: CacheCell;
  /** A directory to store the items in, or to find them in. */
  readonly checkpoint?: string;
}

type Shape =
  | { readonly kind: "files"; readonly source: FileSource; readonly codec?: Handler }
  | { readonly kind: "items"; readonly items: DriverOnly<Items> }
  | { readonly kind: "range"; readonly start: number; readonly end: number }
  /** What `read` gives on each rank. With `ranked`, rank order is the flow's order. */
  | { readonly kind: "local"; readonly read: Handler; readonly ranked: boolean }
  | { readonly kind: "narrow"; readonly parent: Node; readonly op: Narrow }
  | { readonly kind: "side"; readonly parent: Node; readonly job: JobNode }
  | { readonly kind: "union"; readonly parents: readonly Node[] }
  | { readonly kind: "aggregate"; readonly from: Keyed; readonly aggregator: AggregatorSpec }
  /**
   * Gives `[key, values]` for one side, and `[key, [values, values]]` for two. Without `arrays`,
   * the values of a large group are only an iterable with a length.
   */
  | { readonly kind: "groups"; readonly sides: readonly Keyed[]; readonly arrays?: boolean }
  | { readonly kind: "join"; readonly mode: JoinMode; readonly left: Keyed; readonly right: Keyed }
  | { readonly kind: "sort"; readonly from: Keyed; readonly order: SortOrder }
  | { readonly kind: "hold"; readonly parent: Node; readonly options: HoldOptions }
  | { readonly kind: "components"; readonly parent: Node }
  /** Stands for what a round of the enclosing `iterate` is given. */
  | { readonly kind: "round"; readonly initial: Node }
  | {
      readonly kind: "iterate";
      readonly round: Node;
      readonly body: Node;
      readonly times: number;
      /** Counts the differences between a round's input and output. */
      readonly changes?: JobNode;
      /** A directory to store each round in, and to go on from. */
      readonly checkpoint?: string;
    };

export type Node = Shape & {
  readonly is: "flow";
  /** Whether the order of its items means something. */
  readonly ordered: boolean;
};

function isOrdered(shape: Shape): boolean {
  switch (shape.kind) {
    case "files":
    case "items":
    case "range":
    case "sort":
      return true;
    case "local":
      return shape.ranked;
    case "narrow":
    case "side":
    case "hold":
      return shape.parent.ordered;
    case "union":
      return shape.parents.some((parent) => parent.ordered);
    case "round":
      return shape.initial.ordered;
    case "iterate":
      return shape.body.ordered;
    case "aggregate":
    case "groups":
    case "join":
    case "components":
      return false;
  }
}

export function node(shape: Shape): Node {
  return Object.freeze({ ...shape, is: "flow", ordered: isOrdered(shape) });
}

export const narrow = (parent: Node, op: Narrow): Node => node({ kind: "narrow", parent, op });

export const asFlow = <A>(made: Node): Flow<A> => made as unknown as Flow<A>;

export const asGrouped = <K, V>(keyed: Keyed): Grouped<K, V> =>
  Object.freeze({ is: "groups", keyed }) as unknown as Grouped<K, V>;

const stages = {
  flow: { name: "a flow", remedy: "Start with a source such as fromFiles or fromIterable." },
  groups: { name: "groups", remedy: "Put groupBy before it." },
  job: { name: "a job", remedy: "End the pipeline with collect, count or a writer." },
  aggregator: { name: "an aggregator", remedy: "Make one with Agg, as in Agg.count()." },
} as const;

function remedyFor(expected: keyof typeof stages, found: string | undefined): string {
  if (found === "groups") return "Follow groupBy with reduce, aggregate or mapGroups.";
  if (found === "job" && expected === "flow") return "Leave out the step that made it a job.";
  return stages[expected].remedy;
}

/** For callers whose types did not stop them. */
export function expectStage(caller: string, expected: keyof typeof stages, value: unknown): void {
  const found = (value as { is?: keyof typeof stages } | null | undefined)?.is;
  if (found === expected) return;
  const remedy = remedyFor(expected, found);
  const given = found && Object.hasOwn(stages, found) ? stages[found].name : show(value);
  throw new TypeError(
    `${caller} needs ${stages[expected].name}, but was given ${given}. ${remedy}`,
  );
}

export function nodeOf(caller: string, flow: Flow<unknown>): Node {
  expectStage(caller, "flow", flow);
  return flow as unknown as Node;
}

export function keyedOf(caller: string, groups: Grouped<unknown, unknown>): Keyed {
  expectStage(caller, "groups", groups);
  return (groups as unknown as { keyed: Keyed }).keyed;
}
