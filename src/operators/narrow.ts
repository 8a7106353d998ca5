// One item at a time. These do not shuffle, keep order, and hold nothing unless they say so.
import type { Option } from "fp-ts/lib/Option.js";
import { anInteger, aShare, check, checkOptions, wholeFrom } from "../arguments.js";
import { builtIn } from "../built-in.js";
import {
  asFlow,
  type Flow,
  type Narrow,
  narrow,
  type Node,
  node,
  nodeOf,
  type Step,
} from "../flow.js";
import { handler, awaitableHandler } from "../handler.js";
import { type Job, jobOf, writes } from "../job.js";
import type { Remote } from "../remote.js";
import type { Fn } from "./types.js";

const step =
  <A, B>(op: Narrow): Step<A, B> =>
  (flow) =>
    asFlow(narrow(nodeOf(op.kind, flow), op));

/** Replaces each item with `f` of it. */
export function map<A, B>(f: Fn<A, B>): Step<A, B> {
  return step({ kind: "map", f: awaitableHandler("map", f) });
}

/** Replaces each item with all that `f` gives for it. */
export function flatMap<A, B>(f: Fn<A, Iterable<B>>): Step<A, B> {
  return step({ kind: "flatMap", f: handler("flatMap", f) });
}

/** Keeps the items that `keep` accepts. */
export function filter<A, B extends A>(keep: Remote<(a: A) => a is B>): Step<A, B>;
export function filter<A>(keep: Fn<A, boolean>): Step<A, A>;
export function filter<A>(keep: Fn<A, boolean>): Step<A, A> {
  return step({ kind: "filter", f: handler("filter", keep) });
}

/** Keeps the value of each `some`. */
export function filterMap<A, B>(f: Fn<A, Option<B>>): Step<A, B> {
  return step({ kind: "filterMap", f: handler("filterMap", f) });
}

/** Awaits `f` for each item, up to `concurrency` (16) at once on each rank. After a join it holds its input. */
export function mapAsync<A, B>(
  f: Fn<A, Promise<B>>,
  options: { concurrency?: number } = {},
): Step<A, B> {
  checkOptions("mapAsync", options, { concurrency: wholeFrom(1) });
  const concurrency = options.concurrency ?? 16;
  return step({ kind: "mapAsync", f: awaitableHandler("mapAsync", f), concurrency });
}

/**
 * Calls `f` with runs of 1 to 65,536 consecutive items, for work with a set-up cost. Where the runs
 * are cut depends on the rank count. Holds one run; after a join, its whole input.
 */
export function mapPartitions<A, B>(f: Fn<Iterable<A>, Iterable<B>>): Step<A, B> {
  return step({ kind: "mapPartitions", f: handler("mapPartitions", f) });
}

const followsSource = (from: Node): boolean =>
  from.kind === "narrow"
    ? followsSource(from.parent)
    : ["files", "items", "range"].includes(from.kind);

/**
 * Keeps each item with probability `fraction`: the same items for the same `seed` (0), at any rank
 * count. Holds its input unless only narrow operators lie between it and a source, and sorts it
 * first if a shuffle has left it in no order.
 */
export function sample(
  fraction: number,
  options: { seed?: number } = {},
): <A>(flow: Flow<A>) => Flow<A> {
  check("sample", "the fraction", fraction, aShare);
  checkOptions("sample", options, { seed: anInteger });
  const op: Narrow = { kind: "sample", fraction, seed: options.seed ?? 0 };
  return (flow) => {
    // The draw depends on an item's position, so that must not depend on the rank count.
    const parent = nodeOf("sample", flow);
    if (followsSource(parent)) return asFlow(narrow(parent, op));
    const from = { parent, key: builtIn.itself };
    const placed = parent.ordered
      ? node({ kind: "hold", parent, options: {} })
      : node({ kind: "sort", from, order: { descending: false } });
    return asFlow(narrow(placed, op));
  };
}

/** Pairs each item with the result of another job, which is computed first and held by every rank. */
export function withSideInput<S>(side: Job<S>): <A>(flow: Flow<A>) => Flow<readonly [A, S]> {
  const job = jobOf("withSideInput", side);
  if (writes(job)) {
    throw new TypeError(
      "withSideInput: a writer cannot be a side input, since its files appear only when the run ends. " +
        "Run it first, or beside this job with all.",
    );
  }
  return (flow) => asFlow(node({ kind: "side", parent: nodeOf("withSideInput", flow), job }));
}
