import assert from "node:assert/strict";
import * as fs from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { crc32 } from "node:zlib";
import fc from "fast-check";
import * as R from "rankflow";
import { spmd } from "rankflow/active";
import { run } from "rankflow/runtime";
import { simulate } from "rankflow/testing";
import { test } from "uvu";
import { scratch } from "../support/scratch.js";
import { fixtureItems } from "./fixture-items.js";

const fixture = fileURLToPath(new URL("fixtures/v1", import.meta.url));
const on = async (ranks, body) => (await simulate(spmd(body), { ranks }))[0];

const restoredBag = (directory) =>
  on(1, async (comm) => {
    const bag = comm.bag();
    assert.ok(await bag.restore(directory));
    return [...bag.localItems()];
  });

const savedBag = (directory, lists) =>
  on(lists.length, async (comm) => {
    const bag = comm.bag();
    for (const item of lists[comm.rank]) bag.localInsert(item);
    await bag.save(directory);
  });

/** How each kind is made, and given the number `n`. */
const kinds = {
  bag: [(comm) => comm.bag(), (bag, n) => bag.asyncInsert({ n })],
  taggedBag: [(comm) => comm.taggedBag(), (bag, n) => bag.asyncInsert(`#${n}`)],
  set: [(comm) => comm.set(), (set, n) => set.asyncInsert([n % 50, "k"])],
  multiSet: [(comm) => comm.multiSet(), (set, n) => set.asyncInsert(n % 7)],
  countingSet: [(comm) => comm.countingSet(), (set, n) => set.asyncInsert(`k${n % 7}`)],
  map: [(comm) => comm.map(), (map, n) => map.asyncSet({ n }, n % 2 ? undefined : new Date(n))],
  multiMap: [(comm) => comm.multiMap(), (map, n) => map.asyncInsert(n % 9, n)],
  disjointSet: [(comm) => comm.disjointSet(), (sets, n) => sets.asyncUnion(n, n + 5)],
  array: [(comm, size = 1) => comm.array(size, -1), (array, n) => array.asyncSet(n, n / 2)],
  vector: [(comm) => comm.vector(), (vector, n) => vector.asyncPush(n)],
};

for (const [kind, [make, give]] of Object.entries(kinds)) {
  test(`a ${kind} is restored on other rank counts, in place of what it had`, async () => {
    const directory = scratch();
    const saved = await on(3, async (comm) => {
      const container = make(comm, 200);
      assert.equal(await container.restore(directory), false);
      for (let n = comm.rank; n < 200; n += 3) give(container, n);
      await container.save(directory);
      return container.gather();
    });
    assert.ok(saved.length >= 7);
    for (const ranks of [1, 5]) {
      const restored = await on(ranks, async (comm) => {
        const container = make(comm);
        give(container, 0);
        assert.equal(await container.restore(directory), true);
        return container.gather();
      });
      assert.deepEqual(restored, saved);
    }
  });
}

test("a restored tagged bag gives new tags, and a restored vector grows at its end", async () => {
  const [tags, values] = [scratch(), scratch()];
  const grow = async (comm) => {
    const [bag, vector] = [comm.taggedBag(), comm.vector()];
    await bag.restore(tags);
    await vector.restore(values);
    for (let n = 0; n < 3; n++) bag.asyncInsert(n);
    if (comm.rank === 0) vector.asyncPush(comm.size);
    await bag.save(tags);
    await vector.save(values);
    return [await bag.size(), await vector.gather()];
  };
  await on(4, grow);
  await on(1, grow);
  assert.deepEqual(await on(3, grow), [24, [4, 1, 3]]);
});

test("any data comes back as it was saved", async () => {
  const options = { withBigInt: true, withDate: true, withMap: true, withSet: true };
  const anything = fc.anything({
    ...options,
    withTypedArray: true,
    withSparseArray: true,
    withNullPrototype: true,
  });
  const directory = scratch();
  await fc.assert(
    fc.asyncProperty(fc.array(anything), async (items) => {
      await savedBag(directory, [items]);
      // As text, because two invalid dates are never deeply equal.
      assert.equal(fc.stringify(await restoredBag(directory)), fc.stringify(items));
    }),
    { seed: 8, numRuns: 60 },
  );
});

test("the committed checkpoint of version 1 opens", async () => {
  assert.deepEqual(await restoredBag(fixture), fixtureItems().flat());
});

test("what is written today is version 1, byte for byte", async () => {
  const directory = scratch();
  await savedBag(directory, fixtureItems());
  const contents = (home) =>
    fs
      .readdirSync(home, { recursive: true })
      .filter((name) => /part-\d$/.test(name))
      .sort()
      .map((name) => fs.readFileSync(join(home, name), "latin1"));
  assert.equal(contents(fixture).length, 2);
  assert.deepEqual(contents(directory), contents(fixture));
});

function copyOfFixture() {
  const directory = scratch();
  fs.cpSync(fixture, directory, { recursive: true });
  return directory;
}

test("a damaged save fails the run before the container is touched", async () => {
  const directory = copyOfFixture();
  fs.rmSync(
    join(
      directory,
      fs.readdirSync(directory, { recursive: true }).find((name) => name.endsWith("part-1")),
    ),
  );
  const bags = [];
  const body = async (comm) => {
    const bag = (bags[comm.rank] = comm.bag());
    bag.localInsert("own");
    await bag.restore(directory);
  };
  await assert.rejects(on(2, body), {
    code: "CHECKPOINT_DAMAGED",
    message: /part-1 cannot be read/,
  });
  assert.deepEqual(
    bags.flatMap((bag) => [...bag.localItems()]),
    ["own", "own"],
  );
});

test("a save of another kind or a later version is neither read nor replaced", async () => {
  const directory = copyOfFixture();
  const mismatch = { code: "CHECKPOINT_MISMATCH", message: /is of a bag, not a (map|flow)/ };
  await assert.rejects(
    on(2, (comm) => comm.map().restore(directory)),
    mismatch,
  );
  await assert.rejects(
    on(2, (comm) => comm.map().save(directory)),
    mismatch,
  );
  await assert.rejects(run(R.count(R.checkpoint(directory)(R.range(0, 1)))), mismatch);
  assert.deepEqual(await restoredBag(directory), fixtureItems().flat());
  const later = '{"format":"rankflow-checkpoint","version":2}\n{}\n';
  fs.writeFileSync(join(directory, "_checkpoint.ndjson"), `${later}{"crc32":${crc32(later)}}\n`);
  for (const work of [restoredBag(directory), savedBag(directory, [[]])].map((p) =>
    p.catch((e) => e),
  )) {
    assert.match((await work).message, /has format version 2, and this rankflow reads version 1/);
  }
});

test("a save that is refused leaves the earlier one whole", async () => {
  const directory = copyOfFixture();
  class Uncompiled {}
  await assert.rejects(savedBag(directory, [[1], [new Uncompiled()]]), { code: "CANNOT_SEND" });
  assert.deepEqual(fs.readdirSync(directory), fs.readdirSync(fixture));
  assert.deepEqual(await restoredBag(directory), fixtureItems().flat());
});

test.run();
