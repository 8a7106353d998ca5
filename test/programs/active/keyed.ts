// Every rank draws the whole script, applies all of it to a plain model, and sends its own part.
// A key's updates come from one rank in each round, so the order in which they apply is known.
import assert from "node:assert/strict";
import { type Comm, type Container, spmd } from "rankflow/active";
import { chance, upTo } from "./chance.js";

const KEYS = 90;
const keyOf = (at: number, isFlipped = false): unknown =>
  [at, `${at}`, [at, null], isFlipped ? { b: 1, a: at } : { a: at, b: 1 }, at + 0.5][at % 5];
const sorted = (items: Iterable<unknown>): string[] =>
  [...items].map((item) => JSON.stringify(item).replace(/"b":1,("a":\d+)/, '$1,"b":1')).sort();

interface Step {
  readonly at: number;
  readonly key: unknown;
  readonly choice: number;
  readonly value: number;
  readonly isOwn: boolean;
}

function* script(comm: Comm, round: number): Generator<Step> {
  const below = chance(round + 1);
  for (let step = 0; step < 400; step++) {
    const at = below(below(2) === 0 ? 6 : KEYS);
    const isOwn = (at + round) % comm.size === comm.rank;
    yield { at, key: keyOf(at, below(2) === 0), choice: below(10), value: below(100), isOwn };
  }
}

async function checkItems(
  comm: Comm,
  container: Container<unknown, never> & { gather(): Promise<unknown[]> },
  expected: unknown[],
): Promise<void> {
  assert.equal(await container.size(), expected.length);
  assert.deepEqual(sorted(await container.gather()), sorted(expected));
  const shares = await comm.allGather([...container.localItems()]);
  assert.deepEqual(sorted(shares.flatMap((share) => share)), sorted(expected));
}

export const keyed = {
  map: spmd(async (comm) => {
    const map = comm.map<unknown, number>();
    const model = new Map<number, number>();
    for (const round of upTo(3)) {
      for (const { at, key, choice, value, isOwn } of script(comm, round)) {
        const old = model.get(at);
        if (choice === 0) {
          model.set(at, old ?? value);
          if (isOwn) map.asyncInsert(key, value);
        } else if (choice === 1) {
          model.set(at, value);
          if (isOwn) map.asyncSet(key, value);
        } else if (choice === 2) {
          model.delete(at);
          if (isOwn) map.asyncErase(key);
        } else if (choice === 3) {
          if (old !== undefined) model.set(at, old - value);
          if (isOwn)
            map.asyncVisit(key, (was, _, by) => (was === undefined ? was : was - by), value);
        } else if (choice === 4) {
          model.set(at, Math.max(old ?? value, value));
          if (isOwn) map.asyncReduce(key, value, Math.max);
        } else {
          model.set(at, (old ?? 0) + value);
          if (isOwn) map.asyncReduce(key, value, (a, b) => a + b);
        }
      }
      await checkItems(
        comm,
        map,
        [...model].map(([at, value]) => [keyOf(at), value]),
      );
      const read = await Promise.all(upTo(KEYS).map((at) => map.get(keyOf(at))));
      assert.deepEqual(
        read,
        upTo(KEYS).map((at) => model.get(at)),
      );
      await map.forAll((value, key) => assert.equal(map.localGet(key), value));
    }
  }),

  "a map that loses most of its keys": spmd(async (comm) => {
    const map = comm.map<string, number>();
    for (let at = comm.rank; at < 900; at += comm.size) map.asyncSet(`k${at}`, at);
    await map.forAll((value, key) => void (value % 2 && map.asyncErase(key)));
    for (let at = comm.rank; at < 900; at += comm.size) if (at % 100) map.asyncErase(`k${at}`);
    await checkItems(
      comm,
      map,
      upTo(9).map((at) => [`k${at * 100}`, at * 100]),
    );
  }),

  "set and multimap": spmd(async (comm) => {
    const [set, many] = [comm.set<unknown>(), comm.multiMap<unknown, number>()];
    const model = new Map<number, number[]>();
    for (const round of upTo(2)) {
      for (const { at, key, choice, value, isOwn } of script(comm, round)) {
        const old = model.get(at);
        if (choice < 2) {
          model.delete(at);
          if (isOwn) for (const container of [set, many]) container.asyncErase(key);
        } else if (choice < 4) {
          if (old) model.set(at, old.toReversed());
          if (isOwn) set.asyncVisit(key, (isPresent) => assert.equal(isPresent, old !== undefined));
          if (isOwn) many.asyncVisit(key, (values) => values.toReversed());
        } else {
          model.set(at, [...(old ?? []), value]);
          if (!isOwn) continue;
          many.asyncInsert(key, value);
          if (choice < 7) set.asyncInsert(key);
          else set.asyncInsertAndVisit(key, (isNew) => assert.equal(isNew, old === undefined));
        }
      }
      await checkItems(
        comm,
        set,
        [...model.keys()].map((at) => keyOf(at)),
      );
      const pairs = [...model].flatMap(([at, values]) => values.map((value) => [keyOf(at), value]));
      await checkItems(comm, many, pairs);
      const read = upTo(KEYS).map((at) => Promise.all([set.has(keyOf(at)), many.get(keyOf(at))]));
      assert.deepEqual(
        await Promise.all(read),
        upTo(KEYS).map((at) => [model.has(at), model.get(at) ?? []]),
      );
      await comm.barrier();
    }
  }),

  "multiset and counting set": spmd(async (comm) => {
    const [copies, counts] = [comm.multiSet<unknown>(), comm.countingSet<unknown>()];
    const model = new Map<number, number>();
    for (const { at, key, value, isOwn } of script(comm, 0)) {
      const old = model.get(at) ?? 0;
      if (value < 3) model.delete(at);
      else if (value > 6) model.set(at, old + 1);
      for (const container of isOwn ? [copies, counts] : []) {
        if (value < 3) container.asyncErase(key);
        else if (value > 6) container.asyncInsert(key);
        else container.asyncVisit(key, (count) => assert.equal(count, old));
      }
    }
    await checkItems(
      comm,
      counts,
      [...model].map(([at, count]) => [keyOf(at), count]),
    );
    await checkItems(
      comm,
      copies,
      [...model].flatMap(([at, count]) => upTo(count).map(() => keyOf(at))),
    );
    assert.deepEqual([await copies.count(0), await counts.count("none")], [model.get(0), 0]);
    await counts.clear();
    for (const key of upTo(300)) for (let n = key % 7; n >= 0; n--) counts.asyncInsert(key);
    assert.deepEqual(
      await counts.topK(3),
      [6, 13, 20].map((key) => [key, 7 * comm.size]),
    );
  }),

  "bag and tagged bag": spmd(async (comm) => {
    const bag = comm.bag<number>();
    if (comm.rank === 0) for (const item of upTo(50)) bag.localInsert(item);
    if (comm.rank === comm.size - 1) for (const item of upTo(51)) bag.asyncInsert(50 + item);
    await bag.rebalance();
    assert.ok(Math.abs([...bag.localItems()].length - 101 / comm.size) < 1);
    const before = [...bag.localItems()];
    await bag.shuffle();
    assert.notDeepEqual([...bag.localItems()], before);
    assert.deepEqual(await bag.gather(), upTo(101));

    const tagged = comm.taggedBag<string>();
    const all = await comm.allGather(["a", "b"].map((item) => tagged.asyncInsert(item)));
    const [kept, erased] = all[(comm.rank + 1) % comm.size];
    tagged.asyncErase(erased);
    for (const tag of [erased, kept]) tagged.asyncVisit(tag, (item, _, more) => item + more, "!");
    assert.deepEqual([await tagged.get(kept), await tagged.get(erased)], ["a!", undefined]);
    await checkItems(
      comm,
      tagged,
      all.map(([tag]) => [tag, "a!"]),
    );
  }),

  "disjoint set": spmd(async (comm) => {
    const below = chance(3);
    const chain = upTo(60).map((at) => [200 + at, 201 + at]);
    const edges = [...upTo(170).map(() => [below(200), below(200)]), ...chain];
    const labels = new Map(edges.flat().map((vertex) => [vertex, vertex]));
    for (const [a, b] of edges) {
      const [low, high] = [labels.get(a)!, labels.get(b)!].sort((x, y) => x - y);
      for (const [vertex, label] of labels) if (label === high) labels.set(vertex, low);
    }
    const sets = new Set(labels.values()).size;

    const [plain, told] = [comm.disjointSet<number>(), comm.disjointSet<number[]>()];
    const merges = comm.perRank(0);
    const own = edges.filter((_, at) => at % comm.size === comm.rank);
    for (const [a, b] of own) plain.asyncUnion(a, b);
    for (const [a, b] of own) {
      told.asyncUnionAndVisit(
        [a],
        [b],
        (...given) => {
          assert.deepEqual(given, [[a], [b], "more"]);
          merges.local++;
        },
        "more",
      );
    }
    assert.deepEqual([await plain.countSets(), await told.countSets()], [sets, sets]);
    assert.equal(await comm.allReduce(merges.local, (a, b) => a + b), labels.size - sets);
    assert.deepEqual([await plain.find(260), await plain.find(-1)], [200, -1]);
    assert.deepEqual(
      await plain.gather(),
      [...labels].sort((a, b) => a[0] - b[0]),
    );
    await told.forAll(([root], [key]) => assert.equal(root, labels.get(key)));
    assert.equal(await told.size(), labels.size);
  }),
};
