// Balancing with no central rank. In each round the ranks pair off at random, and a pair in which
// one is too heavy evens out its two hands. A surplus halves with each round, so it is spread in
// about log2(ranks) of them, and no rank ever sees more than two hands.
import { Collective, entering } from "../../../comm/tree.js";
import { absorb, draw } from "../../../random.js";
import type { Host } from "../../host.js";
import { deal, longestFirst } from "./greedy.js";
import { loadOf, type Piece, TOLERANCE } from "./piece.js";

/** Rounds come in spells, after each of which the ranks add up what surplus is left. */
const MOST_SPELLS = 16;
/** Spells that may pass without a gain, since the next partner may be the one with room. */
const PATIENCE = 2;
const PROGRESS = 0.99;

/** Pairs every rank with its mirror image about a random point. An odd count leaves one out. */
function partnerOf(rank: number, ranks: number, chance: number): number {
  const point = Math.floor(chance * ranks) | (ranks % 2 === 0 ? 1 : 0);
  return (point - rank + ranks) % ranks;
}

/** New hands for the two `members`, or the same ones if the heavier would be no lighter. */
function evenOut(hands: Piece[][], members: readonly number[], goal: number): Piece[][] {
  const pieces = hands.flat();
  const weights = hands.flatMap((hand, rank) =>
    hand.map(({ load, pinned }) => ({ load, pinned, rank })),
  );
  const aim = Math.max(goal, loadOf(pieces) / 2);
  const order = longestFirst(weights);
  // Passing on an element that has to move anyway costs nothing, so the others are seated first.
  const isGuest = (at: number): number => Number(pieces[at].rank !== members[weights[at].rank]);
  const ownFirst = order.toSorted((a, b) => isGuest(a) - isGuest(b));
  let best = deal(weights, ownFirst, 2, aim);
  if (best.heaviest > aim * TOLERANCE) {
    const thorough = deal(weights, order, 2, aim);
    if (thorough.heaviest < best.heaviest) best = thorough;
  }
  if (best.heaviest >= Math.max(...hands.map(loadOf))) return hands;
  return hands.map((_, place) => pieces.filter((_, at) => best.places[at] === place));
}

async function meet(host: Host, partner: number, hand: Piece[], goal: number): Promise<Piece[]> {
  const { comm, codec } = host;
  const members = [comm.rank, partner].sort((a, b) => a - b);
  const pair = { id: 0, place: members.indexOf(comm.rank), members };
  // Every rank numbers both steps, whether or not it takes them.
  const [weighing, trading] = ["weighed", "traded"].map(
    (words) => new Collective(comm, pair, comm.nextCollective(), [entering(words)], codec),
  );
  if (partner === comm.rank) return hand;
  if ((await weighing.across(loadOf(hand), Math.max)) <= goal * TOLERANCE) return hand;
  const hands = await trading.up([hand], (left, right) =>
    evenOut([...left, ...right], members, goal),
  );
  return (await trading.down(hands, ([, second]) => [second]))[0];
}

/** Only inside `settled`. Gives the pieces that this rank should have. */
export async function gossip(
  host: Host,
  own: Piece[],
  goal: number,
  phase: number,
): Promise<Piece[]> {
  const { rank, size } = host.comm;
  const stream = absorb(absorb(0, host.terms.seed), phase);
  const rounds = Math.ceil(Math.log2(size));
  let hand = own;
  let least = Infinity;
  for (let spell = 0, idle = 0; spell < MOST_SPELLS && least > 0 && idle < PATIENCE; spell++) {
    for (let round = spell * rounds; round < (spell + 1) * rounds; round++) {
      hand = await meet(host, partnerOf(rank, size, draw(stream, round)), hand, goal);
    }
    const over = Math.max(0, loadOf(hand) - goal * TOLERANCE);
    // Squared, so that it falls while a surplus is only being shared among more ranks.
    const surplus = await host.step("gossip").across(over * over, (a, b) => a + b);
    idle = surplus < least * PROGRESS ? 0 : idle + 1;
    least = Math.min(least, surplus);
  }
  return hand;
}
