import assert from "node:assert/strict";
import { type Collectives, spmd } from "rankflow/active";
import { upTo } from "./chance.js";

const joined = (left: string, right: string): string => left + right;

/** All are entered before any is awaited. */
async function checkAll(team: Collectives, place: number): Promise<void> {
  const places = upTo(team.size);
  for (const root of new Set([0, team.size >> 1, team.size - 1])) {
    const isRoot = place === root;
    const found = await Promise.all([
      team.allReduce(`${place}`, joined),
      team.reduce(`${place}`, joined, root),
      team.broadcast(isRoot ? new Map([[root, 1n]]) : undefined, root),
      team.allGather([place]),
      team.gather(place, root),
      team.scatter(isRoot ? places.map((at) => [at, root]) : undefined, root),
      team.prefixSum(place + 1),
    ]);
    assert.deepEqual(found, [
      places.join(""),
      isRoot ? places.join("") : undefined,
      new Map([[root, 1n]]),
      places.map((at) => [at]),
      isRoot ? places : undefined,
      [place, root],
      (place * (place + 1)) / 2,
    ]);
  }
}

export const collectives = {
  "collectives meet in rank order, at any root": spmd((comm) => checkAll(comm, comm.rank)),

  "groups that overlap have their own collectives": spmd(async (comm) => {
    const backwards = comm.group(upTo(comm.size).reverse());
    const first = comm.group([0]);
    const alike = await comm.split({ isOdd: comm.rank % 2 === 1 });
    assert.deepEqual(
      alike.members,
      upTo(comm.size).filter((rank) => rank % 2 === comm.rank % 2),
    );
    assert.equal(first.position, comm.rank === 0 ? 0 : undefined);
    await Promise.all([backwards, alike].map((group) => checkAll(group, group.position!)));

    const heard = comm.perRank({ alike: 0, first: 0 });
    await alike.collectiveEpoch(() => alike.asyncBroadcast(() => heard.local.alike++));
    assert.equal(heard.local.alike, alike.size);
    await comm.collectiveEpoch(() => first.asyncBroadcast(() => heard.local.first++));
    assert.equal(heard.local.first, comm.rank === 0 ? comm.size : 0);
  }),

  "containers' collectives can be awaited together": spmd(async (comm) => {
    const [keys, items] = [comm.set<number>(), comm.bag<number>()];
    keys.asyncInsert(1);
    items.asyncInsert(1);
    const found = await Promise.all([keys.size(), items.size(), keys.clear(), keys.size()]);
    assert.deepEqual(found, [1, comm.size, undefined, 0]);
  }),
};
