import { aPath, checkOptions, type Rule, wholeWithin } from "../../src/arguments.js";
import { launcher, MOST_EVENTS } from "../launcher.js";
import type { TraceOrders } from "../trace/recorder.js";

/** Where a trace goes, and how much of the run it has. */
export interface TraceOptions {
  /** Where to write report.html, trace.json and projections/. */
  directory: string;
  /** The phases to record events in, as in `"3, 10-20, %100 -3 3"`. Default: all. */
  phases?: string;
  /** The most events to keep, for all ranks together. Default: 200,000. */
  maxEvents?: number;
}

const DEFAULT_MAX_EVENTS = 200_000;

export const aTrace: Rule = {
  expected: "the path of a directory, or an object with one as `directory`",
  accepts: (value) =>
    aPath.accepts(value) || aPath.accepts((value as TraceOptions | null)?.directory),
};

const rules = {
  directory: aPath,
  phases: { expected: "a string", accepts: (value: unknown) => typeof value === "string" },
  maxEvents: wholeWithin(1, MOST_EVENTS),
};

/**
 * Undefined if the run is not traced. Its own option comes before the command's flags.
 * @internal
 */
export function traceOrders(
  given: string | TraceOptions | undefined,
  ranks: number,
): TraceOrders | undefined {
  const own = typeof given === "string" ? { directory: given } : given;
  const flags = launcher.trace;
  if (own) checkOptions("trace", own, rules);
  else if (!flags) return undefined;
  const directory = own?.directory ?? flags?.directory;
  const maxEvents = own?.maxEvents ?? flags?.maxEvents ?? DEFAULT_MAX_EVENTS;
  return {
    directory,
    phases: own?.phases ?? flags?.phases,
    maxEvents: directory === undefined ? 0 : Math.floor(maxEvents / ranks),
    bytecodeFolder: launcher.bytecodeFolder?.(),
  };
}
