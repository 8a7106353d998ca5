import assert from "node:assert/strict";
import { spmd } from "rankflow/active";
import { simulate } from "rankflow/testing";
import { test } from "uvu";
import { root } from "../support/programs.js";
import { scratch } from "../support/scratch.js";

const rotate = (elements, ranks) => elements.map(({ rank }) => (rank + 1) % ranks);
const kinds = {
  dense: (comm) => comm.collection([4, 5], () => "new"),
  sparse: (comm) => comm.sparseCollection(),
};
const stateOf = (x, y) => {
  const list = [x, y];
  return y === 0 ? x : { list, again: list, bytes: Uint8Array.of(x) };
};
const saved = [0, 2, 3].flatMap((x) => [0, 1, 4].map((y) => [[x, y], stateOf(x, y)]));

const saving = (make, folder) =>
  spmd(async (comm) => {
    const cells = make(comm);
    await cells.clear();
    if (comm.rank === 0) for (const [index, state] of saved) cells.asyncInsert(index, state);
    await comm.nextPhase({ balancer: rotate, force: true });
    cells.asyncMigrate([2, 1], comm.rank);
    await cells.save(folder);
  });

/** Restores over elements that have moved, and gives what each rank found. */
const restoring = (make, folder) =>
  spmd(async (comm) => {
    const cells = make(comm);
    cells.asyncInsert([1, 1], "stale");
    await comm.nextPhase({ balancer: rotate, force: true });
    const found = await cells.restore(folder);
    const shares = found && (await cells.call([2, 1], ({ list, again }) => list === again));
    return { found, shares, items: await cells.gather() };
  });

for (const [name, make] of Object.entries(kinds)) {
  test(`a ${name} collection is restored on other rank counts`, async () => {
    const folder = scratch();
    await simulate(saving(make, folder), { ranks: 3 });
    for (const ranks of [1, 2, 7]) {
      const results = await simulate(restoring(make, folder), { ranks, seed: ranks });
      assert.deepEqual(results, Array(ranks).fill({ found: true, shares: true, items: saved }));
    }
  });
}

const fixture = `${root}test/collections/fixtures/saved-v1`;

test("a save of version 1 is restored", async () => {
  const [{ items }] = await simulate(restoring(kinds.dense, fixture), { ranks: 2 });
  assert.deepEqual(items, saved);
});

test("with no save, nothing changes", async () => {
  const [result] = await simulate(restoring(kinds.sparse, scratch()), { ranks: 2 });
  assert.deepEqual(result, { found: false, shares: false, items: [[[1, 1], "stale"]] });
});

test("a save of another shape is refused", async () => {
  const larger = (comm) => comm.collection([5, 5], () => 0, { name: "grid" });
  const refused = (make, message) =>
    assert.rejects(simulate(restoring(make, fixture), { ranks: 2 }), {
      code: "CHECKPOINT_MISMATCH",
      message,
    });
  await refused(larger, /a collection of shape \[4, 5\], but grid is one of shape \[5, 5\]/);
  await refused(kinds.sparse, /is one with sparse indices/);
});

test.run();
