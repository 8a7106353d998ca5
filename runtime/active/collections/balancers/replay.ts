// Makes the moves of a `placement.json` again.
import { readFileSync } from "node:fs";
import { show } from "../../../../src/arguments.js";
import { RunError } from "../../../run-error.js";
import { type Move, PLACEMENT } from "../recorder.js";
import { isIndex, showIndex } from "../space.js";
import type { Placer } from "./central.js";

type Fields = Record<string, unknown>;

const fieldsOf = (value: unknown): Fields => Object(value) as Fields;
const nameOf = ({ collection, index }: Omit<Move, "to">): string =>
  `element ${showIndex(index)} of ${collection}`;

/** A recorded placement, checked as a whole when it is opened. */
export class Replay {
  private readonly phases = new Map<unknown, readonly Move[]>();

  constructor(
    private readonly path: string,
    private readonly ranks: number,
  ) {
    const file = fieldsOf(this.parse());
    if (file.format !== PLACEMENT.format || !Array.isArray(file.phases)) {
      this.refuse("it is not a placement. Give the placement.json that the option record wrote");
    }
    if (file.version !== PLACEMENT.version) {
      this.refuse(
        `its version is ${show(file.version)}, and this rankflow reads version ` +
          `${PLACEMENT.version}. Record it again`,
      );
    }
    if (file.ranks !== ranks) {
      this.refuse(
        `it is for ${show(file.ranks)} ranks, and this run has ${ranks}. Run on as many, or ` +
          "record it again",
      );
    }
    file.phases.forEach((entry, at) => this.add(fieldsOf(entry), `phases[${at}]`));
  }

  /** Elements that the phase does not list stay where they are. */
  placerFor(phase: number): Placer {
    return (pieces) => {
      const moves = new Map(this.phases.get(phase)?.map((move) => [nameOf(move), move.to]));
      const places = pieces.map((piece) => {
        const name = nameOf(piece);
        const to = moves.get(name) ?? piece.rank;
        moves.delete(name);
        return to;
      });
      for (const name of moves.keys()) {
        this.refuse(
          `phase ${phase} moves ${name}, which does not exist. Record it again with this ` +
            "program and input",
        );
      }
      return places;
    };
  }

  private parse(): unknown {
    try {
      return JSON.parse(readFileSync(this.path, "utf8"));
    } catch (cause) {
      return this.refuse((cause as Error).message, cause);
    }
  }

  private add({ phase, moves }: Fields, where: string): void {
    if (!Number.isSafeInteger(phase) || this.phases.has(phase) || !Array.isArray(moves)) {
      this.refuse(`${where} must have a phase number of its own, and a list of moves`);
    }
    const named = new Set<string>();
    moves.forEach((move, at) => {
      const { collection, index, to } = fieldsOf(move);
      const isRank = Number.isInteger(to) && (to as number) >= 0 && (to as number) < this.ranks;
      if (typeof collection !== "string" || !isIndex(index) || !isRank) {
        this.refuse(
          `${where}.moves[${at}] must have a collection's name, an index, and in "to" a rank ` +
            `from 0 to ${this.ranks - 1}`,
        );
      }
      const name = nameOf({ collection, index });
      if (named.has(name)) this.refuse(`${where} moves ${name} twice`);
      named.add(name);
    });
    this.phases.set(phase, moves as Move[]);
  }

  private refuse(why: string, cause?: unknown): never {
    throw new RunError("BAD_PLACEMENT", `Cannot replay ${this.path}: ${why}.`, { cause });
  }
}
