import type { Batch } from "../batch.js";
import type { FastPath } from "../rows/format.js";
import type { Window } from "../text/window.js";
import type { Workspace } from "./cells.js";

const LEAST_ROWS = 16;

export interface RowFormat {
  /** Scans up to `most` rows, notes their addresses at `rowStarts`, and gives their number. */
  scan(most: number, rowStarts: number): number;
  /** A batch of those rows, up to the first that the general path must look at. */
  batch(count: number): Batch;
  describe(): string;
}

/** What the fast paths of CSV and NDJSON share: a scan, then passes that may cut the batch short. */
export class RowScanner {
  private readonly rowStarts: number;
  /** Rows after one that is refused are scanned in vain, so fewer are taken where that is common. */
  private most: number;

  constructor(private readonly workspace: Workspace) {
    this.rowStarts = workspace.machine.allocate(4 * workspace.rows);
    this.most = workspace.rows;
  }

  pathFor(format: RowFormat): FastPath {
    return {
      scan: (window) => this.scan(format, window),
      startOf: (index) => this.startOf(index),
      describe: () => format.describe(),
    };
  }

  private scan(format: RowFormat, window: Window): ReturnType<FastPath["scan"]> {
    const { machine, rows } = this.workspace;
    if (!machine.load(window)) return { batch: undefined, declined: true };
    const count = format.scan(this.most, this.rowStarts);
    const batch = count > 0 ? format.batch(count) : undefined;
    const good = batch?.length ?? 0;
    window.at = good < count ? this.startOf(good) : machine.offsetOf(machine.scanners.stoppedAt());
    this.most = Math.min(rows, Math.max(LEAST_ROWS, good < count ? good : 2 * this.most));
    const declined = good < count || machine.scanners.hasDeclined() !== 0;
    return { batch: good > 0 ? batch : undefined, declined };
  }

  private startOf(index: number): number {
    const { machine } = this.workspace;
    return machine.offsetOf(machine.ints[this.rowStarts / 4 + index]);
  }
}
