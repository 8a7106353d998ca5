import type { Piece } from "./balancers/piece.js";
import type { RankCollection } from "./collection.js";
import type { PhaseTerms } from "./phase-options.js";
import type { Resident } from "./residents.js";
import { estimateBytes } from "./state-size.js";

/** What a weighing needs of a collection, whatever its types. */
export type Weighable = Pick<RankCollection, "name" | "residents" | "loadOf">;

/** What a move takes besides its bytes: the request, packing and unpacking, and the notices. */
const SECONDS_A_MOVE = 20e-6;

/** The loads of one rank's elements in a phase. None may come or go while it is in use. */
export class Weighing {
  readonly total: number;
  readonly largest: number;
  private readonly loads: number[] = [];
  /** As `loads`. Each is 0 until it is needed. */
  private readonly sizes: Float64Array;

  /** It calls users' models of load. */
  constructor(
    private readonly members: readonly Weighable[],
    private readonly rank: number,
    private readonly terms: PhaseTerms,
  ) {
    let [total, largest] = [0, 0];
    for (const member of members) {
      for (const resident of member.residents.byId.values()) {
        const load = member.loadOf(resident);
        this.loads.push(load);
        total += load;
        largest = Math.max(largest, load);
      }
    }
    this.sizes = new Float64Array(this.loads.length);
    this.total = total;
    this.largest = largest;
  }

  /** A piece for each element. */
  all(): Piece[] {
    const pieces: Piece[] = [];
    for (const { name, residents } of this.members) {
      for (const resident of residents.byId.values())
        pieces.push(this.pieceOf(name, resident, pieces.length));
    }
    return pieces;
  }

  /** Under a hot spot most elements are not worth moving, so here they are one piece, and are not sized. */
  lumped(): Piece[] {
    const { horizon, force } = this.terms;
    const slight = force ? 0 : SECONDS_A_MOVE;
    const pieces: Piece[] = [];
    let first: Piece | undefined;
    let [at, fixed] = [0, 0];
    for (const { name, residents } of this.members) {
      for (const resident of residents.byId.values()) {
        const load = this.loads[at];
        const piece = first && load * horizon <= slight ? first : this.pieceOf(name, resident, at);
        at++;
        if (piece.pinned) {
          first ??= piece;
          fixed += load;
        } else pieces.push(piece);
      }
    }
    return first ? [...pieces, { ...first, load: fixed }] : pieces;
  }

  private pieceOf(collection: string, { index, state }: Resident, at: number): Piece {
    const { horizon, force, bytesPerSecond } = this.terms;
    const load = this.loads[at];
    const bytes = (this.sizes[at] ||= estimateBytes(state));
    const cost = SECONDS_A_MOVE + bytes / bytesPerSecond;
    const pinned = load * horizon <= (force ? 0 : cost);
    return { collection, index, rank: this.rank, load, bytes, cost, pinned };
  }
}
