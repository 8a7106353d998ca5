// Where flows end. Nothing happens until `run` is given one of these jobs.
import type { Option } from "fp-ts/lib/Option.js";
import { type Aggregator, type AggregatorSpec, specOf } from "../aggregator.js";
import { aRecord, check, checkCount, wholeFrom } from "../arguments.js";
import { type Flow, type Node, node, nodeOf } from "../flow.js";
import { aCombine, handler } from "../handler.js";
import { asJob, type Job, type JobNode, jobOf } from "../job.js";
import type { Combine, Fn } from "./types.js";

export function totalOf(parent: Node, aggregator: AggregatorSpec): JobNode {
  const flow = node({ kind: "aggregate", from: { parent }, aggregator });
  return { kind: "total", flow, aggregator };
}

/** Every item, in the flow's order. The driver holds them all. */
export function collect<A>(flow: Flow<A>): Job<A[]> {
  return asJob({ kind: "collect", flow: nodeOf("collect", flow) });
}

/** The number of items. */
export function count<A>(flow: Flow<A>): Job<number> {
  return asJob(totalOf(nodeOf("count", flow), { kind: "count" }));
}

/** All items combined into one, or `none` of no items. Each rank sends one partial result. */
export function reduceAll<A>(combine: Combine<A>): (flow: Flow<A>) => Job<Option<A>> {
  checkCount("reduceAll", arguments, 1, "For an initial value, use aggregateAll with Agg.fold.");
  const spec = { kind: "reduce", combine: handler("reduceAll", combine, aCombine) } as const;
  return (flow) => asJob(totalOf(nodeOf("reduceAll", flow), spec));
}

/** The aggregate of all items. Each rank sends one partial result. */
export function aggregateAll<A, B>(by: Aggregator<A, B>): (flow: Flow<A>) => Job<B> {
  const spec = specOf("aggregateAll", by);
  return (flow) => asJob(totalOf(nodeOf("aggregateAll", flow), spec));
}

/** The `k` items with the largest score, largest first; ties as in `sortBy`. Each rank sends `k`. */
export function topK<A>(k: number, score: Fn<A, number>): (flow: Flow<A>) => Job<A[]> {
  checkCount("topK", arguments, 2, "For the smallest, negate the score.");
  check("topK", "k", k, wholeFrom(0));
  const by = handler("topK", score);
  return (flow) => asJob({ kind: "top", flow: nodeOf("topK", flow), k, score: by });
}

/** Several results from one run, as a record or a tuple. A flow that they share is computed once. */
export function all<R>(jobs: { [K in keyof R]: Job<R[K]> }): Job<R> {
  check("all", "the argument", jobs, {
    expected: "a record or an array of jobs",
    accepts: (value) => Array.isArray(value) || aRecord.accepts(value),
  });
  return asJob({
    kind: "all",
    names: Array.isArray(jobs) ? undefined : Object.keys(jobs),
    jobs: Object.values<Job<unknown>>(jobs).map((job) => jobOf("all", job)),
  });
}
