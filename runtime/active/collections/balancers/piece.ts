import type { ElementLoad } from "../../api/collections.js";

/** An element as balancers deal it out. Only these move until the deal is known to pay. */
export interface Piece extends ElementLoad {
  /** The seconds that a move takes from each of its two ranks. */
  readonly cost: number;
  /** Whether no move of it could pay. */
  readonly pinned: boolean;
}

/** A rank that is within this factor of the best possible load is left alone. Timing is no finer. */
export const TOLERANCE = 1.03;

/** The sum of their loads. */
export const loadOf = (pieces: readonly { load: number }[]): number =>
  pieces.reduce((sum, { load }) => sum + load, 0);
