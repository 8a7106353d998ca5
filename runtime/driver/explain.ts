import type { FileSource } from "../../src/file-source.js";
import { type Job, type JobNode, jobOf } from "../../src/job.js";
import { drawPlan } from "../../src/plan/mermaid.js";
import type { Phase } from "../../src/plan/plan.js";
import { printPlan } from "../../src/plan/print.js";
import { hintsOf } from "../execute/sources.js";
import { describeInput } from "../io/index.js";
import { RunError } from "../run-error.js";
import { checked } from "./options.js";
import { planOf, Sources } from "./prepare.js";

/** A plan can be shown where its files are not. */
function unlessUnreadable<T>(look: () => T, otherwise: (error: RunError) => T): T {
  try {
    return look();
  } catch (error) {
    if (error instanceof RunError) return otherwise(error);
    throw error;
  }
}

export function explainJob(job: JobNode, format: "text" | "mermaid", fast: boolean): string {
  const sources = new Sources(1);
  const bytesOf = (source: FileSource): number =>
    unlessUnreadable(
      () => sources.bytesOf(source),
      () => 0,
    );
  const plan = planOf(job, bytesOf, fast);
  const notes = ({ input }: Phase): string[] =>
    input.kind === "files"
      ? unlessUnreadable(
          () =>
            describeInput(sources.planOf(input.source), input.codec?.code, hintsOf(input, fast)),
          (error) => [`a run would fail: ${error.message.split("\n")[0]}`],
        )
      : [];
  return format === "mermaid" ? drawPlan(plan) : printPlan(plan, notes);
}

/** The plan as text: its for_all phases, async sends, handlers and captures. */
export function explain(job: Job<unknown>): string {
  return explainJob(
    checked(() => jobOf("explain", job)),
    "text",
    true,
  );
}
