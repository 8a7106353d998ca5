// Lines that a handler will only split, as a column for each piece. Those that have another number
// of pieces than most are given whole.
import { Cells, Workspace } from "../fast/cells.js";
import type { Machines } from "../fast/machine.js";
import type { FastPath } from "../rows/format.js";
import type { Window } from "../text/window.js";

const MOST_PIECES = 64;
const SAMPLE_BYTES = 1 << 14;
/** A run of fewer lines than this did not repay the attempt. */
const WORTHWHILE_LINES = 64;
const LONGEST_TURN = 1 << 18;

/** A path for whole lines, which takes about `most` at a time. */
export interface WholeLines extends FastPath {
  most: number;
}

/** The commonest number of pieces in the next lines. */
function usualCount({ bytes, at, end }: Window, separator: string): number {
  const lines = bytes.toString("utf8", at, Math.min(end, at + SAMPLE_BYTES)).split(/[\r\n]+/, 32);
  const counts = lines.map((line) => line.split(separator).length);
  const votes = (count: number): number => counts.filter((other) => other === count).length;
  return counts.reduce((best, count) => (votes(count) > votes(best) ? count : best));
}

function inColumns(
  machines: Machines,
  separator: Buffer,
  count: number,
): Omit<FastPath, "describe"> | undefined {
  if (count > MOST_PIECES) return undefined;
  const workspace = Workspace.start(machines, count, count, separator.length);
  if (typeof workspace === "string") return undefined;
  const { machine, rows } = workspace;
  const cells = Array.from({ length: count }, () => new Cells(workspace));
  const stride = count > 1 ? cells[1].address - cells[0].address : 0;
  const mark = [machine.store(separator), separator.length] as const;
  return {
    scan(window) {
      if (!machine.load(window)) return { batch: undefined, declined: true };
      const { scanners, from, end } = machine;
      const length = scanners.scanPieces(from, end, rows, cells[0].address, count, stride, ...mark);
      window.at = machine.offsetOf(scanners.stoppedAt());
      const columns = cells.map((column) => column.texts(length));
      const batch = length > 0 ? { length, arePieces: true, columns } : undefined;
      return { batch, declined: scanners.hasDeclined() !== 0 };
    },
    startOf: (index) => machine.offsetOf(cells[0].start(index)),
  };
}

export function inPieces(machines: Machines, separator: string, lines: WholeLines): FastPath {
  let columns: ReturnType<typeof inColumns> | null = null;
  let latest: Pick<FastPath, "startOf"> = lines;
  /** How many lines are given whole before columns are tried again. */
  let [turn, nextTurn] = [0, 1];
  return {
    scan(window) {
      if (columns === null)
        columns = inColumns(machines, Buffer.from(separator), usualCount(window, separator));
      if (columns && turn <= 0) {
        const { batch, declined } = (latest = columns).scan(window);
        if ((batch?.length ?? 0) >= WORTHWHILE_LINES) nextTurn = 1;
        if (declined) [turn, nextTurn] = [nextTurn, Math.min(LONGEST_TURN, 4 * nextTurn)];
        if (batch) return { batch, declined: false };
      }
      lines.most = columns ? turn : Infinity;
      const scanned = (latest = lines).scan(window);
      turn -= scanned.batch?.length ?? 1;
      return scanned;
    },
    startOf: (index) => latest.startOf(index),
    describe: () => `byte scanner that gives the pieces between ${JSON.stringify(separator)}`,
  };
}
