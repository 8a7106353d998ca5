// Balancers that see every element, on rank 0.
import { show } from "../../../../src/arguments.js";
import { endOf } from "../../../comm/tree.js";
import { RunError } from "../../../run-error.js";
import type { Balancer } from "../../api/collections.js";
import type { Host } from "../../host.js";
import { finished } from "../../misuse.js";
import { byElement } from "../recorder.js";
import { showIndex } from "../space.js";
import type { Piece } from "./piece.js";

/** Gives a rank for each piece. */
export type Placer = (pieces: readonly Piece[]) => readonly number[];

/** Only inside `settled`. Gives the pieces that this rank should have. */
export async function centrally(host: Host, own: Piece[], place: Placer): Promise<Piece[]> {
  const { rank, size } = host.comm;
  const collective = host.step("balance");
  const all = await collective.up(own, (left, right) => left.concat(right));
  const hands = Array.from({ length: rank === 0 ? size : 0 }, (): Piece[] => []);
  if (rank === 0) {
    all.sort(byElement);
    place(all).forEach((to, at) => hands[to].push(all[at]));
  }
  const share = (list: Piece[][], child: number): Piece[][] =>
    list.slice(child - rank, endOf(child) - rank);
  return (await collective.down(hands, share))[0];
}

/** A user's function, which is given copies and whose answer is checked. */
export function usersPlacer(
  host: Host,
  balancer: Extract<Balancer, (...args: never) => unknown>,
  phase: number,
): Placer {
  const ranks = host.comm.size;
  return (pieces) => {
    // Frozen, since a balancer that sorted the list would answer for the wrong elements.
    const elements = Object.freeze(
      pieces.map(({ collection, index, rank, load, bytes }) => {
        return { collection, index: host.codec.copy(index), rank, load, bytes };
      }),
    );
    const places: unknown = host.blaming("nextPhase", balancer, () =>
      finished(balancer(elements, ranks, phase)),
    );
    if (!Array.isArray(places) || places.length !== pieces.length) {
      const given = Array.isArray(places) ? `${places.length} ranks` : show(places);
      throw new RunError(
        "BAD_ARGUMENT",
        `nextPhase: the balancer gave ${given} for ${pieces.length} elements. ` +
          "Give an array with one rank for each, in their order.",
      );
    }
    const bad = places.findIndex((to) => !Number.isInteger(to) || to < 0 || to >= ranks);
    if (bad < 0) return places as number[];
    throw new RunError(
      "RANK_OUT_OF_RANGE",
      `nextPhase: the balancer gave ${show(places[bad])} for element ` +
        `${showIndex(pieces[bad].index)} of ${pieces[bad].collection}. ` +
        `Give a whole number from 0 to ${ranks - 1}.`,
    );
  };
}
