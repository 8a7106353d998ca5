import { Cells, Workspace } from "../fast/cells.js";
import type { Machines } from "../fast/machine.js";
import type { ReadHints } from "../input.js";
import type { FastPath } from "../rows/format.js";
import { inPieces, type WholeLines } from "./pieces.js";
import { inTokens, type Scanner } from "./tokens.js";

const isScannable = (separator: string): boolean =>
  !/[\r\n\0]/.test(separator) && separator.isWellFormed();

/** With an empty separator it leaves lines whole. */
function scannerFor(workspace: Workspace, separator: string): Scanner {
  const { machine, rows } = workspace;
  const cells = new Cells(workspace);
  const bytes = Buffer.from(separator);
  const address = machine.store(bytes);
  const cut = (most = rows): number =>
    machine.scanners.scanLines(
      machine.from,
      machine.end,
      Math.min(rows, most),
      cells.address,
      address,
      bytes.length,
    );
  return { machine, cells, cut };
}

export function fastLines(machines: Machines, hints: ReadHints): FastPath | string {
  const { splitOn = "", piecesOn, tokensOn } = hints;
  if (!isScannable(splitOn)) return "the separator has a line end, a NUL or half a character";
  const columns = tokensOn ? 2 : 1;
  const workspace = Workspace.start(machines, columns, columns, 3 * splitOn.length + 64);
  if (typeof workspace === "string") return workspace;
  const { machine, cells, cut } = scannerFor(workspace, splitOn);
  const path: WholeLines = {
    most: Infinity,
    scan(window) {
      if (!machine.load(window)) return { batch: undefined, declined: true };
      const length = cut(path.most);
      // This may be within a line. What is left of it splits into the pieces that are left.
      window.at = machine.offsetOf(machine.scanners.stoppedAt());
      return { batch: { length, columns: [cells.texts(length)] }, declined: false };
    },
    startOf: (index) => machine.offsetOf(cells.start(index)),
    describe: () =>
      splitOn
        ? `byte scanner that splits lines on ${JSON.stringify(splitOn)}`
        : "byte scanner for lines",
  };
  if (tokensOn) return inTokens(tokensOn, scannerFor(workspace, tokensOn), path);
  return piecesOn && isScannable(piecesOn) ? inPieces(machines, piecesOn, path) : path;
}
