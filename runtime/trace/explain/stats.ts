// `--stats`: the short version of the report, for a terminal.
import type { Finding } from "./findings.js";
import { type Summary, USE_NAMES, USES } from "./summary.js";
import { counted, duration, most, percent, ratio, shareOf, size, sum, whole } from "./units.js";

const MOST_STAGES = 12;
const INPUT_WIDTH = 40;

/** Keys and paths may hold what a terminal would obey. */
const printable = (text: string): string => text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, "\ufffd");

/** The first `left` columns are aligned left. */
function table(rows: readonly string[][], left: number): string[] {
  const widths = rows[0].map((_, column) => most(rows.map((row) => row[column].length)));
  const padded = (cell: string, at: number): string =>
    at < left ? cell.padEnd(widths[at]) : cell.padStart(widths[at]);
  return rows.map((row) => row.map(padded).join("  "));
}

/** The heaviest load against the mean. */
export const unevenness = (loads: readonly number[]): number =>
  shareOf(most(loads) * loads.length, sum(loads)) || 1;

export function statsText(summary: Summary, findings: readonly Finding[]): string {
  const { trace, stages, time, capacity, balancing } = summary;
  const longest = stages.toSorted((a, b) => b.micros - a.micros).slice(0, MOST_STAGES);
  const rows = stages
    .filter((stage) => longest.includes(stage))
    .map(({ number, input, runs, micros, rows, kind, bytesRead, bytesSent, busy }) => [
      `${number}${runs > 1 ? ` ×${runs}` : ""}`,
      input.length > INPUT_WIDTH ? `${input.slice(0, 14)}…${input.slice(15 - INPUT_WIDTH)}` : input,
      duration(micros),
      kind === "spmd" ? "-" : whole(rows),
      bytesRead > 0 ? size(bytesRead) : "-",
      bytesSent > 0 ? size(bytesSent) : "-",
      ratio(unevenness(busy)),
    ]);
  const uses = USES.filter((use) => time[use] >= capacity / 200).sort((a, b) => time[b] - time[a]);
  const mean = (side: "before" | "after"): string =>
    ratio(sum(balancing.map((step) => unevenness(step[side]))) / balancing.length);
  const lines = [
    ...findings.map(
      ({ micros, headline, evidence }) =>
        `${percent(shareOf(micros, capacity)).padStart(4)}  ${headline} ${evidence}`,
    ),
    "",
    ...table([["stage", "input", "time", "rows", "read", "sent", "busiest/mean"], ...rows], 2),
    ...(stages.length > rows.length
      ? [`and ${counted(stages.length - rows.length, "shorter stage")}`]
      : []),
    "",
    `time: ${uses.map((use) => `${percent(shareOf(time[use], capacity))} ${USE_NAMES[use]}`).join(", ")}`,
    `memory: ${size(summary.peakResident)} at most, ${size(summary.bytesSpilled)} spilled`,
    ...(balancing.length > 0
      ? [`balancing: heaviest/mean ${mean("before")} before, ${mean("after")} after`]
      : []),
    ...summary.caveats,
  ];
  const outcome = trace.failure ? `ended by ${trace.failure.code} after` : "took";
  const title = `rankflow: ${trace.program} ${outcome} ${duration(trace.micros)} on ${counted(trace.ranks.length, "rank")}`;
  return `${[title, ...lines.map((line) => `  ${line}`.trimEnd())].map(printable).join("\n")}\n`;
}
