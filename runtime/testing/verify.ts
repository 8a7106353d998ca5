import { inspect } from "node:util";
import { asJob, collecting, type Job, jobOf, writes } from "../../src/job.js";
import type { Op, Plan, Result } from "../../src/plan/plan.js";
import { checked } from "../driver/options.js";
import { RunError } from "../run-error.js";
import { packValue, unpackValue } from "../wire/values.js";
import { culpritOf, type Taps } from "./culprit.js";
import { differenceOf, nearlyEqual } from "./nearly-equal.js";
import {
  localClasses,
  prepareSimulation,
  type SimulateOptions,
  type Simulation,
} from "./simulate.js";

/** Two items meet in the wrong order in about half of the schedules that part them. */
const trials: readonly SimulateOptions[] = Array.from({ length: 24 }, (_, at) => ({
  ranks: [2, 3, 5, 8][at % 4],
  seed: at + 1,
  ...(at % 3 === 2 && { bufferBytes: 256 }),
}));

const quiet = { onNotice: (): void => {} };

/** Each side's example of a difference. A collected flow is compared in any order. */
function difference(
  plan: Plan,
  result: Result,
  expected: unknown,
  found: unknown,
): [unknown[], unknown[]] | undefined {
  if (result.kind === "all") {
    const [left, right] = [expected, found] as Array<Record<string, unknown>>;
    return result.parts
      .map((part, at) =>
        difference(plan, part, left[result.names?.[at] ?? at], right[result.names?.[at] ?? at]),
      )
      .find((apart) => apart !== undefined);
  }
  if (result.kind === "store" && plan.stores[result.store].kind === "collect") {
    return differenceOf(expected as unknown[], found as unknown[]);
  }
  return nearlyEqual(expected, found) ? undefined : [[expected], [found]];
}

async function tapsOf(simulation: Simulation, options: SimulateOptions): Promise<Taps> {
  const taps = new Map<Op, unknown[]>();
  const classes = localClasses();
  // A copy, because a later combine may change the item. What cannot be copied is not compared.
  const snapshot = (item: unknown): unknown => {
    try {
      return unpackValue(packValue(item, { classes }), { classes });
    } catch {
      return undefined;
    }
  };
  const tap = (op: Op, item: unknown): void => {
    if (!taps.has(op)) taps.set(op, []);
    taps.get(op)!.push(snapshot(item));
  };
  await simulation.run({ ...options, ...quiet }, { tap });
  return taps;
}

const shown = (example: unknown[]): string =>
  example.length === 0
    ? "nothing"
    : inspect(example[0], { depth: 4, breakLength: Infinity, maxArrayLength: 10 });

/**
 * The job's result; rejects, naming the handler and a seed, if the result depends on partitioning
 * or delivery order. It runs the job 25 times, so give it a small input. The items that reach a
 * writer are compared as if collected, and only if all agree does one more run write them.
 */
export async function verify<A>(job: Job<A>): Promise<A> {
  const whole = checked(() => jobOf("verify", job));
  const simulation = prepareSimulation(
    "verify",
    writes(whole) ? asJob(collecting(whole)) : job,
    true,
  );
  const { plan } = simulation;
  const expected = await simulation.run({ ranks: 1 });
  for (const trial of trials) {
    const apart = difference(
      plan,
      plan.result,
      expected,
      await simulation.run({ ...trial, ...quiet }),
    );
    if (!apart) continue;
    const culprit = culpritOf(
      plan,
      await tapsOf(simulation, { ranks: 1 }),
      await tapsOf(simulation, trial),
    );
    throw new RunError(
      "NOT_DETERMINISTIC",
      [
        "The result depends on how the work is spread over ranks.",
        culprit ??
          "A handler keeps state, uses chance or the clock, or relies on order after a shuffle.",
        `  on one rank: ${shown(apart[0])}`,
        `  on ${trial.ranks} ranks: ${shown(apart[1])}`,
        `To see it again: simulate(job, ${inspect(trial, { breakLength: Infinity })})`,
      ].join("\n"),
    );
  }
  if (!writes(whole)) return expected as A;
  return (await prepareSimulation("verify", job, true).run({ ranks: 1, ...quiet })) as A;
}
