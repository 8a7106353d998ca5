import { anInteger, checkOptions } from "../../src/arguments.js";
import { awaitableHandler } from "../../src/handler.js";
// By way of the entry point, so that a module which imports only this one can name a `Job`.
import type { Job } from "../../src/index.js";
import { asJob } from "../../src/job.js";
import type { Remote } from "../../src/remote.js";
import type { Comm } from "./api/comm.js";

/** Settings of one `spmd` job. */
export interface SpmdOptions {
  /** Decides what `comm.random` gives on each rank. Default: 0. */
  seed?: number;
}

/** Runs `body` on every rank. The result holds what each returned, by rank. */
export function spmd<A>(
  body: Remote<(comm: Comm) => A | Promise<A>>,
  options: SpmdOptions = {},
): Job<A[]> {
  checkOptions("spmd", options, { seed: anInteger });
  return asJob({ kind: "spmd", body: awaitableHandler("spmd", body), seed: options.seed ?? 0 });
}
