// Operations that every rank enters together. They go up and down a binomial tree, so each takes
// about log2(size) steps, and values meet in rank order.
import type { Lane } from "../wire/lanes.js";
import type { Parcel } from "../wire/wire.js";
import type { Comm } from "./comm.js";

const parentOf = (rank: number): number => rank & (rank - 1);

function childrenOf({ rank, size }: Comm): number[] {
  const children: number[] = [];
  for (let bit = 1; rank + bit < size && (rank & bit) === 0; bit *= 2) children.push(rank + bit);
  return children;
}

/** On rank 0, every rank's value combined; elsewhere, a part of that. */
export async function reduce<A>(
  comm: Comm,
  value: A,
  combine: (left: A, right: A) => A,
): Promise<A> {
  const collective = comm.nextCollective();
  for (const child of childrenOf(comm)) {
    value = combine(value, comm.wire.open(await comm.contribution(child, collective))[0][0] as A);
  }
  if (comm.rank !== 0) comm.contribute(parentOf(comm.rank), collective, comm.wire.seal([[value]]));
  return value;
}

/** Rank 0's lanes, on every rank. `make` is called only there, and rank 0 does not wait. */
export async function broadcastLanes(
  comm: Comm,
  make: () => readonly Lane[],
): Promise<readonly Lane[]> {
  const collective = comm.nextCollective();
  const parcel: Parcel =
    comm.rank === 0
      ? comm.wire.seal(make())
      : await comm.contribution(parentOf(comm.rank), collective);
  for (const child of childrenOf(comm).reverse()) {
    comm.contribute(child, collective, comm.wire.copy(parcel));
  }
  return comm.wire.open(parcel);
}

export async function broadcast<A>(comm: Comm, make: () => A): Promise<A> {
  return (await broadcastLanes(comm, () => [[make()]]))[0][0] as A;
}

export async function allReduce<A>(
  comm: Comm,
  value: A,
  combine: (left: A, right: A) => A,
): Promise<A> {
  const total = await reduce(comm, value, combine);
  return comm.size === 1 ? total : broadcast(comm, () => total);
}

const concatenated = <A>(left: A[], right: A[]): A[] => left.concat(right);

/** On rank 0, every rank's values, in rank order. */
export const gather = <A>(comm: Comm, values: A[]): Promise<A[]> =>
  reduce(comm, values, concatenated);

export const allGather = <A>(comm: Comm, values: A[]): Promise<A[]> =>
  allReduce(comm, values, concatenated);

/**
 * Returns when every message, and every message that those caused, has been handled.
 * One wave with equal sums is not enough: ranks are counted at different moments, so a message
 * counted as handled but not as sent can hide one in flight. If a second wave gives the same sums,
 * no rank's counters moved in between, and there was a moment at which all were true at once.
 */
export async function barrier(comm: Comm): Promise<void> {
  for (let settled = -1; ;) {
    comm.poll();
    const counts = [comm.sent, comm.handled];
    const [sent, handled] = await allReduce(comm, counts, (a, b) => [a[0] + b[0], a[1] + b[1]]);
    if (sent === handled && (sent === settled || comm.size === 1)) break;
    settled = sent === handled ? sent : -1;
  }
  comm.epoch++;
}
