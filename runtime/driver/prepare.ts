// From a job to the orders that ranks get.
import type { FileSource } from "../../src/file-source.js";
import type { JobNode } from "../../src/job.js";
import { lower, type Resume } from "../../src/plan/lower.js";
import { optimise } from "../../src/plan/optimise.js";
import { opsOf, phasesOf, type Plan } from "../../src/plan/plan.js";
import type { Outcome } from "../execute/execute.js";
import { samples, STEADY_RANKS } from "../execute/sources.js";
import { finishInput, planInput } from "../io/index.js";
import type { InputPlan } from "../io/input.js";

const STEADY_SPLIT_BYTES = 8 * 2 ** 20;

const bytesOfInput = ({ splits }: InputPlan): number =>
  splits.reduce((sum, { bytes }) => sum + bytes, 0);

/** Looks at each source's files once for each rank count that is asked about. */
export class Sources {
  private readonly known = new Map<FileSource, Map<number, InputPlan>>();

  constructor(
    /** The rank count to assume until it is settled. */
    private readonly likelyRanks: number,
  ) {}

  planOf(source: FileSource, ranks = this.likelyRanks): InputPlan {
    if (!this.known.has(source)) this.known.set(source, new Map());
    const plans = this.known.get(source)!;
    if (!plans.has(ranks)) plans.set(ranks, planInput(source, ranks));
    return plans.get(ranks)!;
  }

  readonly filesOf = (source: FileSource): readonly string[] => this.planOf(source).files;

  readonly bytesOf = (source: FileSource): number => bytesOfInput(this.planOf(source));
}

export function planOf(
  job: JobNode,
  bytesOf: (source: FileSource) => number,
  fast: boolean,
  resume?: Resume,
): Plan {
  const plan = lower(job, bytesOf, resume);
  return fast ? optimise(plan) : plan;
}

export const splitAt = (source: FileSource, splitBytes: number): FileSource => ({
  ...source,
  options: { ...source.options, splitBytes },
});

/** The splits of every source that the plan reads. `cut` decides, except where a sample fixes them. */
export function inputsOf(
  plan: Plan,
  cut: (source: FileSource) => InputPlan,
): Map<FileSource, InputPlan> {
  const inputs = new Map<FileSource, InputPlan>();
  for (const { input, routes } of phasesOf(plan.stages)) {
    if (input.kind !== "files") continue;
    const { source } = input;
    if (samples(opsOf(routes)))
      inputs.set(source, planInput(splitAt(source, STEADY_SPLIT_BYTES), STEADY_RANKS));
    else if (!inputs.has(source)) inputs.set(source, cut(source));
  }
  return inputs;
}

export function reportOn({ inputs, reports }: Outcome, onNotice = printNotice): void {
  [...inputs.values()]
    .flatMap((input, at) => finishInput(input, reports[at]))
    .forEach((n) => onNotice(n));
}

export function printNotice(notice: string): void {
  process.stderr.write(`rankflow: ${notice}\n`);
}
