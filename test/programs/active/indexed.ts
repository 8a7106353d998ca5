import assert from "node:assert/strict";
import { spmd } from "rankflow/active";
import { chance, upTo } from "./chance.js";

export const indexed = {
  "array and vector": spmd(async (comm) => {
    const vector = comm.vector<number>();
    await vector.resize(203, 1);
    for (const array of [comm.array(203, 1), vector]) {
      let model = upTo(203).fill(1);
      const below = chance(9);
      for (const [round, size] of [150, 2, 260, 260].entries()) {
        const isOwn = round % comm.size === comm.rank;
        for (let step = 0; step < 40; step++) {
          const [start, value, choice] = [below(model.length), below(50), below(5)];
          const end = start + below(model.length - start + 1);
          if (choice === 0) model[start] = value;
          else if (choice === 1) model[start] += value;
          else if (choice === 2) model[start] = (model[start] * 2 + start) % 97;
          else
            for (let at = start; at < end; at++)
              model[at] = choice === 3 ? at - start : model[at] + at + value;
          if (!isOwn) continue;
          if (choice === 0) array.asyncSet(start, value);
          else if (choice === 1) array.asyncReduce(start, value, (a, b) => a + b);
          else if (choice === 2) array.asyncVisit(start, (old, at) => (old * 2 + at) % 97);
          else if (choice === 3) array.asyncSetRange(start, Int32Array.from(upTo(end - start)));
          else array.asyncVisitRange(start, end, (old, at, more) => old + at + more, value);
        }
        assert.deepEqual(await array.gather(), model);
        assert.deepEqual(await array.slice(1, model.length), model.slice(1));
        assert.equal(await array.at(model.length - 1), model.at(-1));
        await array.forAll((value, at) =>
          assert.deepEqual([value, array.localAt(at)], [model[at], model[at]]),
        );
        await array.resize(size, -round);
        model = upTo(size).map((at) => model[at] ?? -round);
        assert.equal(await array.size(), size);
      }
      await array.sortBy((value) => Math.abs(value) % 5);
      assert.deepEqual(
        await array.gather(),
        model.sort((a, b) => (Math.abs(a) % 5) - (Math.abs(b) % 5)),
      );
      await array.clear();
      assert.deepEqual(await array.gather(), []);
    }
  }),

  "each element starts as its own copy": spmd(async (comm) => {
    const lists = comm.array<number[]>(7, []);
    if (comm.rank === 0) lists.asyncVisitRange(0, 7, (list, at) => void list.push(at));
    assert.deepEqual(
      await lists.gather(),
      upTo(7).map((at) => [at]),
    );
  }),

  "every rank appends to a vector": spmd(async (comm) => {
    const vector = comm.vector<string>();
    const run = (rank: number): string[] => upTo(70).map((at) => `${rank} all ${at}`);
    const singles = (rank: number): string[] => upTo(70).map((at) => `${rank} one ${at}`);
    for (const value of singles(comm.rank)) vector.asyncPush(value);
    vector.asyncPushAll(run(comm.rank));
    assert.ok((await vector.currentLength()) >= 140);
    const all = await vector.gather();
    assert.deepEqual(
      [all.length, await vector.currentLength()],
      [140 * comm.size, 140 * comm.size],
    );
    for (const rank of upTo(comm.size)) {
      const own = all.filter((value) => value.startsWith(`${rank} `));
      assert.deepEqual(own, [...singles(rank), ...run(rank)]);
      assert.ok(all.join().includes(run(rank).join()));
    }
  }),

  "windows get, put and accumulate": spmd(async (comm) => {
    const { rank, size } = comm;
    const floats = comm.window(new Float64Array(10 + size + rank));
    const large = comm.window(new BigInt64Array(1));
    for (const to of upTo(size)) {
      floats.asyncPut(to, 10 + rank, [rank + 0.5]);
      floats.asyncAccumulate(to, 0, upTo(9));
      floats.asyncAccumulate(to, 9, [rank], Math.max);
      large.asyncAccumulate(to, 0, BigInt64Array.of(2n ** 55n + 1n));
    }
    await comm.barrier();
    const expected = [...upTo(9).map((n) => n * size), size - 1, ...upTo(size).map((n) => n + 0.5)];
    assert.deepEqual(
      await floats.get((rank + 1) % size, 0, 10 + size),
      Float64Array.from(expected),
    );
    assert.equal(large.local[0], BigInt(size) * (2n ** 55n + 1n));
  }),
};
