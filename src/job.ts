import type { AggregatorSpec } from "./aggregator.js";
import { expectStage, type Node } from "./flow.js";
import type { Handler } from "./handler.js";
import type { Output } from "./operators/write-options.js";

declare const brand: unique symbol;

/** A result that `run` can compute. */
export interface Job<A> {
  readonly [brand]: { job: A };
}

export type JobNode =
  | { readonly kind: "collect"; readonly flow: Node }
  | { readonly kind: "stream"; readonly flow: Node }
  /** The value of the one pair in `flow`, or what the aggregator makes of no items. */
  | { readonly kind: "total"; readonly flow: Node; readonly aggregator: AggregatorSpec }
  | { readonly kind: "top"; readonly flow: Node; readonly k: number; readonly score: Handler }
  | { readonly kind: "write"; readonly flow: Node; readonly output: Output }
  | { readonly kind: "spmd"; readonly body: Handler; readonly seed: number }
  /** A record of results, or without names a tuple. */
  | { readonly kind: "all"; readonly names?: readonly string[]; readonly jobs: readonly JobNode[] };

export const asJob = <A>(job: JobNode): Job<A> =>
  Object.freeze({ is: "job", job }) as unknown as Job<A>;

export function jobOf(caller: string, job: Job<unknown>): JobNode {
  expectStage(caller, "job", job);
  return (job as unknown as { job: JobNode }).job;
}

export function flowsOf(job: JobNode): Node[] {
  if (job.kind === "spmd") return [];
  return job.kind === "all" ? job.jobs.flatMap(flowsOf) : [job.flow];
}

export function writes(job: JobNode): boolean {
  return job.kind === "all" ? job.jobs.some(writes) : job.kind === "write";
}

/** The job with `collect` in place of each writer. */
export function collecting(job: JobNode): JobNode {
  if (job.kind === "all") return { ...job, jobs: job.jobs.map(collecting) };
  return job.kind === "write" ? { kind: "collect", flow: job.flow } : job;
}
