// Writes load data and placements. Both are stored formats, described in docs/collections.md.
import { closeSync, mkdirSync, openSync, readdirSync, rmSync, writeSync } from "node:fs";
import { join } from "node:path";
import { compare } from "../../../src/order.js";
import { RunError } from "../../run-error.js";
import type { ElementLoad, Index } from "../api/collections.js";

const LOAD_DATA = { format: "rankflow-load", version: 1 };
/** What a `placement.json` opens with. */
export const PLACEMENT = { format: "rankflow-placement", version: 1 };

/** One entry of a placement. */
export interface Move {
  readonly collection: string;
  readonly index: Index;
  readonly to: number;
}

/** The order in which balancers and files list elements. */
export const byElement = (a: Omit<Move, "to">, b: Omit<Move, "to">): number =>
  compare(a.collection, b.collection) || compare(a.index, b.index);

const TAIL = "\n]}\n";

/** A JSON file that grows by a phase at a time, and is whole after each. */
class PhaseFile {
  /** Where the tail begins. */
  private end = 0;

  constructor(
    private readonly path: string,
    private readonly header: object,
  ) {}

  add(phase: object): void {
    const lead = this.end > 0 ? "," : `${JSON.stringify(this.header).slice(0, -1)},"phases":[`;
    const bytes = Buffer.from(`${lead}\n${JSON.stringify(phase)}${TAIL}`);
    const file = openSync(this.path, this.end > 0 ? "r+" : "w");
    try {
      for (let at = 0; at < bytes.length;) {
        at += writeSync(file, bytes, at, bytes.length - at, this.end + at);
      }
    } finally {
      closeSync(file);
    }
    this.end += bytes.length - TAIL.length;
  }
}

/** One rank's files in one folder. They replace those of an earlier run. */
export class Recorder {
  private readonly loads: PhaseFile;
  private readonly placement: PhaseFile | undefined;

  constructor(
    private readonly folder: string,
    rank: number,
    ranks: number,
  ) {
    this.loads = new PhaseFile(join(folder, `load.${rank}.json`), { ...LOAD_DATA, rank, ranks });
    this.writing(() => mkdirSync(folder, { recursive: true }));
    if (rank !== 0) return;
    this.placement = new PhaseFile(join(folder, "placement.json"), { ...PLACEMENT, ranks });
    this.writing(() => {
      for (const name of readdirSync(folder)) {
        if (Number(/^load\.(\d+)\.json$/.exec(name)?.[1]) >= ranks) rmSync(join(folder, name));
      }
    });
  }

  /** `moves` are all ranks', and matter only on rank 0. */
  add(phase: number, own: readonly ElementLoad[], moves: readonly Move[]): void {
    const elements = own
      .map(({ collection, index, load, bytes }) => ({ collection, index, load, bytes }))
      .sort(byElement);
    this.writing(() => {
      this.loads.add({ phase, elements });
      this.placement?.add({ phase, moves: moves.toSorted(byElement) });
    });
  }

  private writing(work: () => void): void {
    try {
      work();
    } catch (cause) {
      throw new RunError(
        "UNWRITABLE_OUTPUT",
        `nextPhase cannot record in ${this.folder}: ${(cause as Error).message}. ` +
          "Give a folder that every rank can write to.",
        { cause },
      );
    }
  }
}
