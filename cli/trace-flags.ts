import { resolve } from "node:path";
import { type Launcher, MOST_EVENTS } from "../runtime/launcher.js";
import { aCount, aPath, aSwitch, type Flag, UsageError, type Values } from "./flags.js";

const somePhases: Flag<string> = {
  value: "PHASES",
  help: 'Record events only in these, as in "3, 10-20, %100 -3 3".',
  parse: (text) => text,
};

export const traceFlags = {
  stats: aSwitch("After each run, print where its time went."),
  trace: aPath("DIR", "Write report.html, trace.json and Projections files to DIR."),
  "trace-phases": somePhases,
  "trace-events": aCount("Keep at most N events. Default: 200000."),
};

export async function traceRequest(flags: Values<typeof traceFlags>): Promise<Launcher["trace"]> {
  const { stats, trace, "trace-phases": phases, "trace-events": maxEvents } = flags;
  if (trace === undefined && (phases ?? maxEvents) !== undefined)
    throw new UsageError(
      `--trace-${phases === undefined ? "events" : "phases"} needs --trace DIR.`,
    );
  if (maxEvents !== undefined && maxEvents > MOST_EVENTS)
    throw new UsageError(`--trace-events must be at most ${MOST_EVENTS}, but is ${maxEvents}.`);
  if (phases !== undefined) {
    const { phaseFilter, PHASES_EXPECTED } = await import("../runtime/trace/phase-filter.js");
    if (!phaseFilter(phases))
      throw new UsageError(
        `--trace-phases must be ${PHASES_EXPECTED}, but is ${JSON.stringify(phases)}.`,
      );
  }
  if (trace === undefined && !stats) return undefined;
  // Resolved now, because the script may change its directory.
  return { directory: trace && resolve(trace), phases, maxEvents, stats };
}
