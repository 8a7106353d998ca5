import { inspect } from "node:util";
import { asJob, collecting, type Job, jobOf, writes } from "../../src/job.js";
import { hasSpmd, type Op, type Plan, type Result } from "../../src/plan/plan.js";
import { checked } from "../driver/options.js";
import { RunError } from "../run-error.js";
import { localClasses } from "../wire/local-classes.js";
import { packValue, unpackValue } from "../wire/values.js";
import { blameBodies, culpritOf, type Taps } from "./culprit.js";
import { differenceOf, nearlyEqual } from "./nearly-equal.js";
import { prepareSimulation, type SimulateOptions, type Simulation } from "./simulate.js";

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
  if (result.kind === "store" && plan.stores[result.store].kind === "returned") {
    return differenceByRank(expected as unknown[], found as unknown[]);
  }
  return nearlyEqual(expected, found) ? undefined : [[expected], [found]];
}

/** What ranks return can be compared between rank counts only if it is one answer that they share. */
function differenceByRank(
  expected: unknown[],
  found: unknown[],
): [unknown[], unknown[]] | undefined {
  if (expected.length === found.length) {
    return nearlyEqual(expected, found) ? undefined : [[expected], [found]];
  }
  const answers = found.filter((answer) => answer !== undefined);
  const isShared = answers.length > 0 && answers.every((answer) => nearlyEqual(answer, answers[0]));
  return isShared && !nearlyEqual(expected[0], answers[0]) ? [expected, answers] : undefined;
}

const again = (trial: SimulateOptions): string =>
  `simulate(job, ${inspect(trial, { breakLength: Infinity })})`;

/** Compares the schedules of one rank count with each other. */
function scheduleCheck(plan: Plan): (trial: SimulateOptions, found: unknown) => void {
  const firsts = new Map<number, { trial: SimulateOptions; found: unknown }>();
  return (trial, found) => {
    const first = firsts.get(trial.ranks);
    if (!first) return void firsts.set(trial.ranks, { trial, found });
    const apart = difference(plan, plan.result, first.found, found);
    if (!apart) return;
    throw new RunError(
      "NOT_DETERMINISTIC",
      [
        "The result depends on the order in which messages arrive.",
        blameBodies(plan),
        `  ${again(first.trial)} gives ${shown(apart[0])}`,
        `  ${again(trial)} gives ${shown(apart[1])}`,
      ].join("\n"),
    );
  };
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
  const checkSchedule = hasSpmd(plan) ? scheduleCheck(plan) : undefined;
  for (const trial of trials) {
    const found = await simulation.run({ ...trial, ...quiet });
    checkSchedule?.(trial, found);
    const apart = difference(plan, plan.result, expected, found);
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
          blameBodies(plan) ??
          "A handler keeps state, uses chance or the clock, or relies on order after a shuffle.",
        `  on one rank: ${shown(apart[0])}`,
        `  on ${trial.ranks} ranks: ${shown(apart[1])}`,
        `To see it again: ${again(trial)}`,
      ].join("\n"),
    );
  }
  if (!writes(whole)) return expected as A;
  return (await prepareSimulation("verify", job, true).run({ ranks: 1, ...quiet })) as A;
}
