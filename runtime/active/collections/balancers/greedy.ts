// Longest first, with a preference for staying: an element stays while its rank has room for it,
// and otherwise goes to the lightest rank, whose own smaller elements may then have to give way.

/** What `deal` needs to know of an element. */
export interface Weight {
  readonly load: number;
  readonly rank: number;
  readonly pinned: boolean;
}

/** A rank for each element, and the load of the heaviest rank that results. */
export interface Deal {
  readonly places: readonly number[];
  readonly heaviest: number;
}

/** Room above the goal, so that elements do not move for a hair's breadth. */
const SLACK = 1.01;

/** Each rank's load, in a tournament that keeps the lightest at its root. */
class Loads {
  readonly of: Float64Array;
  private readonly winners: Int32Array;

  constructor(private readonly ranks: number) {
    this.of = new Float64Array(ranks);
    this.winners = new Int32Array(2 * ranks);
    for (let rank = 0; rank < ranks; rank++) this.winners[ranks + rank] = rank;
    for (let node = ranks - 1; node > 0; node--) this.play(node);
  }

  get lightest(): number {
    return this.winners[1];
  }

  get most(): number {
    return this.of.reduce((most, load) => Math.max(most, load));
  }

  add(rank: number, load: number): void {
    this.of[rank] += load;
    for (let node = (this.ranks + rank) >> 1; node > 0; node >>= 1) this.play(node);
  }

  private play(node: number): void {
    const { of, winners } = this;
    const left = winners[2 * node];
    const right = winners[2 * node + 1];
    winners[node] = of[right] < of[left] ? right : left;
  }
}

/** Places the elements in `order`, trying to keep every rank at or just above `goal`. */
export function deal(
  weights: readonly Weight[],
  order: readonly number[],
  ranks: number,
  goal: number,
): Deal {
  const limit = goal * SLACK;
  const places = weights.map(({ rank }) => rank);
  const decided = new Loads(ranks);
  const expected = new Loads(ranks);
  for (const { rank, load, pinned } of weights) {
    expected.add(rank, load);
    if (pinned) decided.add(rank, load);
  }
  for (const at of order) {
    const { rank, load, pinned } = weights[at];
    if (pinned) continue;
    let to = rank;
    if (decided.of[rank] + load > limit) {
      expected.add(rank, -load);
      to = decided.of[expected.lightest] + load <= limit ? expected.lightest : decided.lightest;
      if (decided.of[to] >= decided.of[rank]) to = rank;
      expected.add(to, load);
    }
    decided.add((places[at] = to), load);
  }
  return { places, heaviest: decided.most };
}

/** The elements' positions, from the greatest load down. */
export const longestFirst = (weights: readonly Weight[]): number[] =>
  weights.map((_, at) => at).sort((a, b) => weights[b].load - weights[a].load);

/** A rank for each element. It is never worse than where they are. */
export function greedy(weights: readonly Weight[], ranks: number, goal: number): readonly number[] {
  const order = longestFirst(weights);
  const asItIs = deal(weights, order, ranks, Infinity);
  const tight = deal(weights, order, ranks, goal);
  if (tight.heaviest >= asItIs.heaviest) return asItIs.places;
  // Where the goal is out of reach, aiming at what was reached takes fewer moves.
  const loose = deal(weights, order, ranks, tight.heaviest / SLACK);
  return (loose.heaviest <= tight.heaviest ? loose : tight).places;
}
