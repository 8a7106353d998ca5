// Which segments make which file.
import { portablePaths } from "./folders.js";
import type { Segment } from "./format.js";

export interface PlannedFile {
  /** Within the output, with "/" between names. */
  readonly path: string;
  readonly segments: readonly Segment[];
}

/** The segments of each folder in the flow's order, cut wherever `bytes` have been reached. */
export function runsOf(segments: readonly Segment[], bytes: number): Segment[][] {
  const sorted = segments.toSorted((a, b) =>
    a.folder === b.folder ? a.tag - b.tag : a.folder < b.folder ? -1 : 1,
  );
  const runs: Segment[][] = [];
  let room = 0;
  for (const segment of sorted) {
    if (room <= 0 || runs.at(-1)![0].folder !== segment.folder) {
      runs.push([]);
      room = bytes;
    }
    runs.at(-1)!.push(segment);
    room -= segment.bytes;
  }
  return runs;
}

/** Sorted by path, which within a folder is the flow's order. */
export function filesOf(runs: ReadonlyArray<readonly Segment[]>, extension: string): PlannedFile[] {
  const folderOf = (run: readonly Segment[]): string => run[0]?.folder ?? "";
  const paths = portablePaths([...new Set(runs.map(folderOf))]);
  const counts = new Map<string, number>();
  const numbers = runs.map((run) => {
    const number = counts.get(folderOf(run)) ?? 0;
    counts.set(folderOf(run), number + 1);
    return number;
  });
  return runs
    .map((segments, at) => {
      const folder = folderOf(segments);
      const digits = Math.max(5, String(counts.get(folder)! - 1).length);
      const name = `part-${String(numbers[at]).padStart(digits, "0")}${extension}`;
      return { path: folder === "" ? name : `${paths.get(folder)}/${name}`, segments };
    })
    .sort((a, b) => (a.path < b.path ? -1 : 1));
}
