// The entry point of the tracer's second bundle, which only the driver needs, and only at the end.
import { findingsOf } from "./explain/findings.js";
import { statsText } from "./explain/stats.js";
import { summarise } from "./explain/summary.js";
import { linksOf, type Trace } from "./gather/trace.js";
import { reportPage } from "./report/page.js";
import type { TraceFile } from "./write/folder.js";
import { perfettoJson } from "./write/perfetto.js";
import { projectionsFiles } from "./write/projections.js";

/** The forms in which people and their viewers read a trace. */
export interface Presentation {
  stats(): string;
  files(): TraceFile[];
}

export function present(trace: Trace): Presentation {
  const summary = summarise(trace);
  const findings = findingsOf(summary);
  return {
    stats: () => statsText(summary, findings),
    files() {
      const links = linksOf(trace);
      return [
        ["report.html", () => reportPage(summary, findings)],
        ["trace.json", () => perfettoJson(trace, links)],
        ...projectionsFiles(trace, links),
      ];
    },
  };
}
