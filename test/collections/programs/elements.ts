// Jobs that check themselves, on any number of ranks.
import assert from "node:assert/strict";
import { collect, map, pipe, range, sortBy } from "rankflow";
import { type Balancer, spmd } from "rankflow/active";

const add = (a: number, b: number) => a + b;
const upTo = (count: number) => Array.from({ length: count }, (_, at) => at);
const rotate: Balancer = (all, ranks) => all.map(({ rank }) => (rank + 1) % ranks);

class Account {
  balance = 0;
  readonly recent: number[] = [];
  readonly views = { recent: this.recent };

  pay(amount: number): void {
    this.balance += amount;
    this.recent.push(amount);
  }
}

export const elements = {
  "a dense collection has each index once, in blocks": spmd(async (comm) => {
    const cube = comm.collection([2, 3, 4], ([x, y, z]) => ({ at: `${x}${y}${z}`, on: comm.rank }));
    const line = comm.collection(2, (index) => index * 10);
    const none = comm.collection([3, 0], () => 1);
    const indices = upTo(2).flatMap((x) => upTo(3).flatMap((y) => upTo(4).map((z) => [x, y, z])));
    assert.deepEqual(
      await cube.gather(),
      indices.map((index, at) => [
        index,
        { at: index.join(""), on: Math.floor((at * comm.size) / 24) },
      ]),
    );
    assert.equal((await line.gather()).join(" "), "0,0 1,10");
    assert.equal(await none.size(), 0);
    assert.equal(await none.reduce((n) => n, Math.max, -1), -1);
  }),

  "a mapping decides where elements start": spmd(async (comm) => {
    const dense = comm.collection([4, 5], () => 0, { mapping: ([, y], ranks) => y % ranks });
    const sparse = comm.sparseCollection<number, string>({
      mapping: (index, ranks) => Math.abs(index) % ranks,
    });
    sparse.asyncInsert(-5 - comm.rank, "x");
    assert.equal(await dense.call([1, 3], () => comm.rank), 3 % comm.size);
    assert.equal(await sparse.call(-5, () => comm.rank), 5 % comm.size);
    assert.equal(await dense.size(), 20);
  }),

  "visits store what they return, and calls do not": spmd(async (comm) => {
    const counts = comm.collection(5, () => 0);
    const step = comm.rank + 1;
    for (const index of upTo(5)) counts.asyncVisit(index, (n, at, by) => n + at * by + step, 2);
    counts.asyncVisit(0, () => undefined);
    await counts.call(0, () => 999);
    const steps = upTo(comm.size + 1).reduce(add);
    const expected = upTo(5).map((index) => [index, 2 * index * comm.size + steps]);
    assert.deepEqual(await counts.gather(), expected);
    assert.equal(await counts.reduce((n) => n, Math.min, Infinity), steps);
  }),

  "sparse elements come and go while running": spmd(async (comm) => {
    const tree = comm.sparseCollection<readonly [number, number], number>();
    const refine = (level: number, at: number): void => {
      tree.asyncInsert([level, at], at);
      tree.asyncVisit([level, at], (_, [depth, place]) => {
        if (depth === 5) return;
        tree.asyncMigrate([depth, place], place % comm.size);
        tree.asyncErase([depth, place]);
        refine(depth + 1, 2 * place);
        refine(depth + 1, 2 * place + 1);
      });
    };
    if (comm.rank === 0) refine(0, 0);
    assert.deepEqual(
      await tree.gather(),
      upTo(32).map((at) => [[5, at], at]),
    );
    tree.asyncInsert([5, 0], -1);
    tree.asyncErase([9, -(2 ** 40)]);
    assert.equal(await tree.call([5, -0], (value) => value), 0);
    await comm.nextPhase({ balancer: rotate, force: true });
    await tree.clear();
    assert.equal(await tree.size(), 0);
    tree.asyncInsert([5, 3], 7);
    assert.deepEqual(await tree.gather(), [[[5, 3], 7]]);
  }),

  "a message waits for its element, and so does its epoch": spmd(async (comm) => {
    const late = comm.sparseCollection<number, number>();
    let heard = false;
    const hear = comm.callback(() => (heard = true));
    const epoch = comm.epoch(() => late.asyncVisit(7, (n) => (hear.async(), n + 1)));
    await comm.allGather(0);
    if (comm.rank === comm.size - 1) late.asyncInsert(7, 100);
    await epoch;
    assert.ok(heard);
    assert.deepEqual(await late.gather(), [[7, 100 + comm.size]]);
  }),

  "a state is the same after a move": spmd(async (comm) => {
    const accounts = comm.collection(3, () => new Account());
    const shared: number[] = [];
    const plain = comm.collection(3, () => ({ left: shared, right: [[], shared] }));
    const odd = comm.collection(3, (at) => [null, undefined, new Set([1])][at]);
    for (const round of upTo(3)) {
      if (comm.rank === 0) accounts.asyncBroadcast((account) => account.pay(round));
      await plain.forAll(({ left }) => left.push(round));
      const { moved } = await comm.nextPhase({ balancer: rotate, force: true });
      assert.equal(moved, comm.size > 1 ? 9 : 0);
    }
    for (const [, account] of await accounts.gather()) {
      assert.ok(account instanceof Account);
      assert.deepEqual([account.balance, account.views.recent], [3, [0, 1, 2]]);
    }
    for (const [, { right }] of await plain.gather()) assert.deepEqual(right, [[], [0, 1, 2]]);
    assert.deepEqual(
      (await odd.gather()).map(([, state]) => state),
      [null, undefined, new Set([1])],
    );
  }),

  "each element gets its own copy of a broadcast": spmd(async (comm) => {
    const pairs = comm.collection(6, (): number[][] => []);
    const captured = [1];
    if (comm.rank === 0) pairs.asyncBroadcast((_, __, given) => [captured, given], [2]);
    await pairs.forAll((lists, index) => lists.forEach((list) => list.push(index)));
    for (const [index, lists] of await pairs.gather()) {
      assert.deepEqual(lists.flat(), [1, index, 2, index]);
    }
  }),

  "forAll sees every element once, before what it sends": spmd(async (comm) => {
    const ring = comm.collection(40, () => ({ seen: 0, heard: 0 }));
    for (const round of upTo(3)) {
      await ring.forAll((state, index) => {
        assert.deepEqual(state, { seen: round, heard: 8 * round });
        state.seen++;
        ring.asyncMigrate((index + 20) % 40, (index + round) % comm.size);
        for (const by of upTo(8)) ring.asyncVisit((index + by) % 40, (other) => void other.heard++);
      });
    }
    assert.equal(await ring.reduce(({ seen }) => seen, add, 0), 120);
  }),

  "a combine may change what it is given": spmd(async (comm) => {
    const lists = comm.collection(9, (index) => [index]);
    const all = await lists.reduce(
      (list) => list,
      (a, b) => (a.push(...b), a),
      [],
    );
    assert.deepEqual(all.sort(), upTo(9));
    assert.deepEqual(
      await lists.gather(),
      upTo(9).map((index) => [index, [index]]),
    );
  }),

  "pipelines fill and read a collection that has moved": spmd(async (comm) => {
    const squares = comm.sparseCollection<number, number>();
    await squares.fill(
      pipe(
        range(0, 50),
        map((n) => [n, n * n] as const),
      ),
    );
    squares.asyncBroadcast(() => {});
    await comm.nextPhase({ balancer: rotate, force: true });
    const sorted = pipe(
      squares.flow(),
      sortBy(([index]) => index),
    );
    assert.deepEqual(
      await comm.run(collect(sorted)),
      upTo(50).map((n) => [n, n * n]),
    );
  }),

  "a writer reaches a moved element directly from the next phase on": spmd(async (comm) => {
    if (comm.size < 3) return;
    const one = comm.collection(1, () => 0);
    const passedOnByHome = async () => {
      await comm.barrier();
      const before = comm.localStats().messagesHandled;
      if (comm.rank === 2) for (const n of upTo(10)) one.asyncVisit(0, (sum) => sum + n);
      await comm.barrier();
      return comm.broadcast(comm.localStats().messagesHandled - before);
    };
    await comm.nextPhase({ balancer: () => [1], force: true });
    assert.equal(await passedOnByHome(), 10);
    await comm.nextPhase({ balancer: "none" });
    assert.equal(await passedOnByHome(), 0);
    assert.deepEqual(await one.gather(), [[0, 90]]);
  }),

  "what is sent during a collective is neither lost nor in its way": spmd(async (comm) => {
    const tokens = comm.collection(6, () => 0);
    let sent = 0;
    let allowed = 0;
    const stop = comm.every(0, () => {
      if (sent >= allowed || comm.random() < 0.9) return;
      for (const index of upTo(6)) {
        tokens.asyncMigrate(index, Math.floor(comm.random() * comm.size));
        tokens.asyncVisit(index, (n) => n + 1);
      }
      sent += 6;
    });
    for (let round = 0; round < 8; round++) {
      allowed = sent + 24;
      assert.equal(await tokens.reduce(() => 1, add, 0), 6);
      await comm.nextPhase({ balancer: rotate, force: true });
    }
    stop();
    assert.equal(await tokens.reduce((n) => n, add, 0), await comm.allReduce(sent, add));
  }),
};

export const saving = (folder: string) =>
  spmd(async (comm) => {
    const accounts = comm.collection([2, 3], () => new Account());
    await accounts.forAll((account, [x, y]) => account.pay(10 * x + y));
    await comm.nextPhase({ balancer: rotate, force: true });
    await accounts.save(folder);
  });

export const restoring = (folder: string) =>
  spmd(async (comm) => {
    const accounts = comm.collection([2, 3], () => new Account());
    await accounts.restore(folder);
    await accounts.forAll((account) => account.pay(1));
    assert.deepEqual(
      (await accounts.gather()).map(([, account]) => account.views.recent),
      [0, 1, 2, 10, 11, 12].map((first) => [first, 1]),
    );
  });
