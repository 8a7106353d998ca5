// Operations that every rank enters together.
import type { Lane } from "../wire/lanes.js";
import type { Comm } from "./comm.js";
import { Collective, entering } from "./tree.js";

function enter(comm: Comm, name: string): Collective {
  const everyone = { id: 0, place: comm.rank };
  return new Collective(comm, everyone, comm.nextCollective(), [entering(`entered ${name}`)]);
}

/** On rank 0, every rank's value combined; elsewhere, a part of that. */
export function reduce<A>(comm: Comm, value: A, combine: (left: A, right: A) => A): Promise<A> {
  return enter(comm, "reduce").up(value, combine);
}

/** Rank 0's lanes, on every rank. `make` is called only there, and rank 0 does not wait. */
export function broadcastLanes(comm: Comm, make: () => readonly Lane[]): Promise<readonly Lane[]> {
  return enter(comm, "broadcast").spread(make);
}

export async function broadcast<A>(comm: Comm, make: () => A): Promise<A> {
  return (await broadcastLanes(comm, () => [[make()]]))[0][0] as A;
}

export async function allReduce<A>(
  comm: Comm,
  value: A,
  combine: (left: A, right: A) => A,
): Promise<A> {
  const collective = enter(comm, "allReduce");
  const total = await collective.up(value, combine);
  return comm.size === 1 ? total : ((await collective.spread(() => [[total]]))[0][0] as A);
}

const concatenated = <A>(left: A[], right: A[]): A[] => left.concat(right);

/** On rank 0, every rank's values, in rank order. */
export const gather = <A>(comm: Comm, values: A[]): Promise<A[]> =>
  reduce(comm, values, concatenated);

export const allGather = <A>(comm: Comm, values: A[]): Promise<A[]> =>
  allReduce(comm, values, concatenated);

const added = (a: number[], b: number[]): number[] => [a[0] + b[0], a[1] + b[1]];

/**
 * Returns when every message, and every message that those caused, has been handled.
 * One wave with equal sums is not enough: ranks are counted at different moments, so a message
 * counted as handled but not as sent can hide one in flight. If a second wave gives the same sums,
 * no rank's counters moved in between, and there was a moment at which all were true at once.
 * The last wave of the barrier before serves as a first: the counters only grow, so if their sums
 * are still the same, no rank had sent anything since when it was counted, which was after it entered.
 */
export async function barrier(comm: Comm): Promise<void> {
  const { service } = comm;
  for (let { settled } = comm; ;) {
    // A wave is wasted on a rank that knows it has work.
    if (service) await comm.until(() => service.isIdle(), "ranks");
    comm.poll();
    const [sent, handled] = await enter(comm, "barrier").across([comm.sent, comm.handled], added);
    if (sent === handled && (sent === settled || comm.size === 1)) {
      comm.settled = sent;
      break;
    }
    settled = sent === handled ? sent : -1;
  }
  comm.epoch++;
}
