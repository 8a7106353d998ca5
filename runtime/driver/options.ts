import {
  aBoolean,
  aFunction,
  checkOptions,
  oneOf,
  wholeFrom,
  wholeWithin,
} from "../../src/arguments.js";
import { RunError } from "../run-error.js";
import { type Routing, ROUTINGS } from "../transport/routes.js";
import { aTrace, type TraceOptions } from "./trace-option.js";

/** Settings of one run. */
export interface RunOptions {
  /** Default: the command's `--ranks`, else all that MPI started, else every core if the code is compiled and the input is worth it, else 1. */
  ranks?: number;
  /** How messages travel between nodes under MPI. Default: by the numbers of ranks and nodes. */
  routing?: Routing;
  /** Stops the run, which then rejects with `ABORTED`. */
  signal?: AbortSignal;
  /** For each rank; past it, state spills to disk. Default: the command's `--memory`, else a share of the machine. */
  memoryBytes?: number;
  /** For each rank, the bytes of messages that may be sent and not yet handled. Default: up to 8 MiB. */
  bufferBytes?: number;
  /** A directory to write a trace to, with a report on why the run is slow. Default: the command's `--trace`. */
  trace?: string | TraceOptions;
  /** How often a run on threads starts again when one of them dies. Default: 2. */
  retries?: number;
  /** False turns every fast path off. The result is the same. */
  optimize?: boolean;
  /** Gets what a run has to say besides its result, such as skipped rows. Default: standard error. */
  onNotice?: (notice: string) => void;
}

export const runRules = {
  ranks: wholeFrom(1),
  routing: oneOf(...ROUTINGS),
  signal: { expected: "an AbortSignal", accepts: (value: unknown) => value instanceof AbortSignal },
  memoryBytes: wholeFrom(1),
  bufferBytes: wholeWithin(1, 2 ** 30),
  trace: aTrace,
  retries: wholeFrom(0),
  optimize: aBoolean,
  onNotice: aFunction,
};

/** Runs checks that throw `TypeError`, for callers who are promised a `RunError`. */
export function checked<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof TypeError ? new RunError("BAD_ARGUMENT", error.message) : error;
  }
}

export function checkRunOptions(caller: string, options: RunOptions): void {
  checked(() => checkOptions(caller, options, runRules));
}
