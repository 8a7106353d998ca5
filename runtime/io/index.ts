// Reading files, as the engine sees it.
import type { FileSource } from "../../src/file-source.js";
import { displayPath } from "./files/file-errors.js";
import { planText, type TextPlan } from "./files/plan.js";
import type { InputPlan, InputReader, ReadHints } from "./input.js";
import { ParquetReader } from "./parquet/reader.js";
import { reportBadRows } from "./rows/bad-rows.js";
import { TextReader, type TextReport } from "./text-reader.js";

const FILES_DESCRIBED = 5;

function readerOf(plan: TextPlan, codec: unknown, hints: ReadHints): TextReader | ParquetReader {
  return new (plan.format === "parquet" ? ParquetReader : TextReader)(plan, codec, hints);
}

/** On the driver: finds the files and cuts them into splits. */
export function planInput(source: FileSource, ranks: number): InputPlan {
  return planText(source, ranks);
}

/** On each rank. */
export function openInput(plan: InputPlan, codec: unknown, hints: ReadHints): InputReader {
  return readerOf(plan as TextPlan, codec, hints);
}

/** On the driver, after a run that succeeded: lists bad rows, and gives notices for the user. */
export function finishInput(plan: InputPlan, reports: readonly unknown[]): string[] {
  const all = reports as readonly TextReport[];
  const files = plan.files.map((path, at) => (plan.hosts ? `${plan.hosts[at]}:${path}` : path));
  const filesByNotice = new Map<string, Set<number>>();
  const notices = all.flatMap((report) => report.notices);
  for (const [file, notice] of notices.sort((a, b) => a[0] - b[0] || (a[1] < b[1] ? -1 : 1))) {
    filesByNotice.set(notice, (filesByNotice.get(notice) ?? new Set<number>()).add(file));
  }
  const guesses = [...filesByNotice].map(([notice, [first, ...others]]) => {
    const more = others.length > 0 ? ` and ${others.length} more` : "";
    return `${displayPath(files[first])}${more}: ${notice}`;
  });
  const badRuns = all.flatMap((report) => report.badRuns);
  const { format, badRowsPath } = plan as TextPlan;
  const unit = format === "parquet" ? "row" : "line";
  return [...guesses, ...reportBadRows(files, badRuns, badRowsPath, unit)];
}

/** Lines for `explain`: what is guessed about the first files, and how they are scanned. */
export function describeInput(plan: InputPlan, codec: unknown, hints: ReadHints): string[] {
  const reader = readerOf(plan as TextPlan, codec, hints);
  const described = plan.files.slice(0, FILES_DESCRIBED).map((_, file) => reader.describe(file));
  reader.finish();
  const others = plan.files.length - described.length;
  return [
    ...described.map(([guesses]) => guesses),
    ...(others > 0 ? [`and ${others} more, each with its own guesses`] : []),
    ...new Set(described.map(([, path]) => path)),
  ];
}
