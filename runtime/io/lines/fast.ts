import { Cells, Workspace } from "../fast/cells.js";
import type { Machines } from "../fast/machine.js";
import type { ReadHints } from "../input.js";
import type { FastPath } from "../rows/format.js";
import { inPieces, type WholeLines } from "./pieces.js";

const isScannable = (separator: string): boolean =>
  !/[\r\n\0]/.test(separator) && separator.isWellFormed();

export function fastLines(machines: Machines, { splitOn, piecesOn }: ReadHints): FastPath | string {
  if (splitOn !== undefined && !isScannable(splitOn)) {
    return "the separator has a line end, a NUL or half a character";
  }
  const separator = Buffer.from(splitOn ?? "");
  const workspace = Workspace.start(machines, 1, 1, separator.length);
  if (typeof workspace === "string") return workspace;
  const { machine, rows } = workspace;
  const { scanners } = machine;
  const cells = new Cells(workspace);
  const address = machine.store(separator);
  const path: WholeLines = {
    most: rows,
    scan(window) {
      if (!machine.load(window)) return { batch: undefined, declined: true };
      const { from, end } = machine;
      const most = Math.min(rows, path.most);
      const length = scanners.scanLines(from, end, most, cells.address, address, separator.length);
      // This may be within a line. What is left of it splits into the pieces that are left.
      window.at = machine.offsetOf(scanners.stoppedAt());
      return { batch: { length, columns: [cells.texts(length)] }, declined: false };
    },
    startOf: (index) => machine.offsetOf(cells.start(index)),
    describe: () =>
      splitOn === undefined
        ? "byte scanner for lines"
        : `byte scanner that splits lines on ${JSON.stringify(splitOn)}`,
  };
  return piecesOn !== undefined && isScannable(piecesOn) ? inPieces(machines, piecesOn, path) : path;
}
