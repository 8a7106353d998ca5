// Whole lines, cut at a separator into words of a dictionary, for as long as those repeat.
import type { Cells } from "../fast/cells.js";
import type { Machine } from "../fast/machine.js";
import type { FastPath } from "../rows/format.js";

/** The fields of a batch of tokens. `isLast` is 1 where a token ends its line, and else 0. */
const TOKEN_FIELDS: readonly string[] = ["token", "isLast"];

export interface Scanner {
  readonly machine: Machine;
  readonly cells: Cells;
  /** Fills the cells from the loaded text, and gives their number. It may stop within a line. */
  cut(most?: number): number;
}

export function inTokens(separator: string, scanner: Scanner, lines: FastPath): FastPath {
  const { machine, cells } = scanner;
  let repeats = true;
  return {
    scan(window) {
      if (!repeats) return lines.scan(window);
      if (!machine.load(window)) return { batch: undefined, declined: true };
      const count = scanner.cut();
      const ends = cells.lineEnds(count);
      const length = count > 0 ? ends.lastIndexOf(1, count - 1) + 1 : 0;
      if (length === 0) return { batch: undefined, declined: true };
      const tokens = cells.texts(length);
      if (!(repeats = tokens.kind === "words")) return lines.scan(window);
      const next = length < count ? cells.start(length) : machine.scanners.stoppedAt();
      window.at = machine.offsetOf(next);
      const columns = [tokens, { kind: "numbers", values: ends }] as const;
      return { batch: { length, fields: TOKEN_FIELDS, columns }, declined: false };
    },
    startOf: (index) => (repeats ? machine.offsetOf(cells.start(index)) : lines.startOf(index)),
    describe: () => `byte scanner that splits lines on ${JSON.stringify(separator)}`,
  };
}
