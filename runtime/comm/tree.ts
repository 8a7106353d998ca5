// The binomial tree that collectives go up and down. Each takes about log2(size) steps, and the
// places under a node follow it without a gap, so values meet in order.
import { RunError } from "../run-error.js";
import type { Lane } from "../wire/lanes.js";
import type { Parcel } from "../wire/wire.js";
import type { Comm } from "./comm.js";

/** The place that this one reports to. */
export const parentOf = (place: number): number => place & (place - 1);

/** The places that report to this one, nearest first. */
export function childrenOf(place: number, size: number): number[] {
  const children: number[] = [];
  for (let bit = 1; place + bit < size && (place & bit) === 0; bit *= 2) children.push(place + bit);
  return children;
}

/** One past the last place under a child, if there are that many. */
export const endOf = (child: number): number => child + (child & -child);

/** Ranks that enter collectives together, in the same order. */
export interface Team {
  readonly id: number;
  /** This rank's position among the members. */
  readonly place: number;
  /** By place. Absent for all ranks. */
  readonly members?: readonly number[];
}

/** What ranks have to agree on, as words that follow "rank 3", and the error if they do not. */
export interface Claim {
  readonly words: string;
  readonly code: string;
  readonly remedy: string;
}

/** The claim to be in one particular collective. */
export const entering = (words: string): Claim => ({
  words,
  code: "COLLECTIVE_MISMATCH",
  remedy: "Every rank must enter the same collectives, in the same order, before it returns.",
});

/** How a collective's values become lanes. */
export interface Packing {
  pack(value: unknown): readonly Lane[];
  unpack(lanes: readonly Lane[]): unknown;
}

const asItem: Packing = { pack: (value) => [[value]], unpack: (lanes) => lanes[0][0] };

/** One rank's part in one collective: at most one pass up the tree, and one down. */
export class Collective {
  readonly children: readonly number[];
  private readonly size: number;

  constructor(
    private readonly comm: Comm,
    private readonly team: Team,
    private readonly ordinal: number,
    private readonly claims: readonly Claim[],
    private readonly packing = asItem,
  ) {
    this.size = team.members?.length ?? comm.size;
    this.children = childrenOf(team.place, this.size);
  }

  get place(): number {
    return this.team.place;
  }

  /** At place 0, every member's value combined; elsewhere, those of the places under this one. */
  async up<A>(value: A, combine: (left: A, right: A) => A): Promise<A> {
    const { packing, team } = this;
    for (const child of this.children) {
      value = combine(value, packing.unpack((await this.receive(child)).lanes) as A);
    }
    if (team.place !== 0) this.tell(parentOf(team.place), value);
    return value;
  }

  /** Gives place 0 its own `value`, and each other what `share` makes of its parent's. */
  async down<A>(value: A, share: (value: A, child: number) => A): Promise<A> {
    const { packing, team } = this;
    if (team.place !== 0) {
      value = packing.unpack((await this.receive(parentOf(team.place))).lanes) as A;
    }
    for (const child of this.children.toReversed()) this.tell(child, share(value, child));
    return value;
  }

  /**
   * `up` and then `down`, in one step less: place 0 and its last child swap what is under each, and
   * both work out the total. So `combine` has to be pure, which users' functions need not be.
   */
  async across<A extends number | readonly number[]>(
    value: A,
    combine: (left: A, right: A) => A,
  ): Promise<A> {
    const { packing, place, size } = this;
    if (size === 1) return value;
    const half = 2 ** (31 - Math.clz32(size - 1));
    const above = place === 0 ? half : parentOf(place);
    const below = this.children.filter((child) => child !== half);
    for (const child of below) {
      value = combine(value, packing.unpack((await this.receive(child)).lanes) as A);
    }
    this.tell(above, value);
    const answer = packing.unpack((await this.receive(above)).lanes) as A;
    const total =
      place === 0 ? combine(value, answer) : place === half ? combine(answer, value) : answer;
    for (const child of below.reverse()) this.tell(child, total);
    return total;
  }

  /** Place 0's lanes, packed once. `make` is called only there, and place 0 does not wait. */
  async spread(make: () => readonly Lane[]): Promise<readonly Lane[]> {
    const { wire } = this.comm;
    const above = this.team.place === 0 ? undefined : await this.receive(parentOf(this.team.place));
    const parcel = above?.parcel ?? this.seal(make());
    for (const child of this.children.toReversed()) this.send(child, wire.copy(parcel));
    return above?.lanes ?? wire.open(parcel).slice(0, -1);
  }

  private tell(place: number, value: unknown): void {
    this.send(place, this.seal(this.packing.pack(value)));
  }

  private seal(lanes: readonly Lane[]): Parcel {
    return this.comm.wire.seal([...lanes, this.claims.map(({ words }) => words)], true);
  }

  private send(place: number, parcel: Parcel): void {
    const { id, members } = this.team;
    this.comm.contribute(members?.[place] ?? place, id, this.ordinal, parcel);
  }

  private async receive(place: number): Promise<{ parcel: Parcel; lanes: readonly Lane[] }> {
    const { comm, team } = this;
    const from = team.members?.[place] ?? place;
    const parcel = await comm.contribution(from, team.id, this.ordinal);
    const lanes = comm.wire.open(parcel);
    const theirs = lanes.at(-1)!;
    this.claims.forEach(({ words, code, remedy }, at) => {
      if (theirs[at] === words) return;
      const message = `Rank ${comm.rank} ${words}, but rank ${from} ${theirs[at]}. ${remedy}`;
      throw comm.fail(new RunError(code, message));
    });
    return { parcel, lanes: lanes.slice(0, -1) };
  }
}
