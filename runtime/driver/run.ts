import type { TaskEither } from "fp-ts/lib/TaskEither.js";
import { type Job, jobOf } from "../../src/job.js";
import { asRunError } from "../comm/failure.js";
import type { RunError } from "../run-error.js";
import { Run } from "./drive.js";
import { checked, checkRunOptions, type RunOptions } from "./options.js";

/** Computes a job's result. Rejects with a `RunError`. */
export async function run<A>(job: Job<A>, options: RunOptions = {}): Promise<A> {
  checkRunOptions("run", options);
  return (await new Run(
    checked(() => jobOf("run", job)),
    options,
  ).result) as A;
}

/** `run` as an fp-ts task. Each call of the task is a run. */
export function toTask<A>(job: Job<A>, options?: RunOptions): TaskEither<RunError, A> {
  return () =>
    run(job, options).then(
      (right) => ({ _tag: "Right", right }),
      (error: unknown) => ({ _tag: "Left", left: asRunError(error) }),
    );
}
