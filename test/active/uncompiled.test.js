// Jobs as a unit test has them, with no compiler.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import * as R from "rankflow";
import { spmd } from "rankflow/active";
import { explain, run, toTask } from "rankflow/runtime";
import { simulate, verify } from "rankflow/testing";
import { test } from "uvu";
import { outputOf, root, runUncompiled } from "../support/programs.js";
import { scratch } from "../support/scratch.js";

const add = (a, b) => a + b;

test("breadth-first runs on one rank", () => {
  const expected = readFileSync(`${root}test/examples/breadth-first.expected`, "utf8");
  assert.equal(outputOf(runUncompiled("examples/breadth-first.ts")), expected);
});

test("a captured comm, container or perRank means the receiver's", async () => {
  const job = spmd(async (comm) => {
    const [seen, owners] = [comm.perRank([]), comm.map()];
    const from = comm.rank;
    const told = [];
    const tell = comm.callback((rank) => told.push(rank));
    comm.async((from + 1) % comm.size, () => {
      seen.local.push([from, comm.rank]);
      owners.asyncVisit(from, () => comm.rank === owners.ownerOf(from));
      void comm.call(from, () => comm.rank).then((rank) => tell.async([rank, comm.rank]));
    });
    await comm.until(() => told.length > 0);
    return [await owners.gather(), seen.local, told];
  });
  const all = [0, 1, 2].map((rank) => [rank, true]);
  const expected = [0, 1, 2].map((rank) => [
    all,
    [[(rank + 2) % 3, rank]],
    [[rank, (rank + 1) % 3]],
  ]);
  for (const seed of [1, 2]) assert.deepEqual(await simulate(job, { ranks: 3, seed }), expected);
});

test("what only the compiler could make right is refused", async () => {
  const shared = [];
  const refused = {
    "captures step, which changed between": (comm) => {
      let step = 0;
      const helper = () => step;
      for (; step < 2; step++) comm.async(0, () => helper());
    },
    "captures seen, which changed while it ran": (comm) => {
      const seen = [];
      comm.async(0, () => seen.push(1));
    },
    "perRank was given the same object": (comm) => void comm.perRank(shared),
  };
  for (const [words, body] of Object.entries(refused)) {
    const expected = { code: "NOT_COMPILED", message: new RegExp(words) };
    await assert.rejects(simulate(spmd(body), { ranks: 2 }), expected);
  }
  await assert.rejects(
    run(
      spmd(() => 1),
      { ranks: 2 },
    ),
    { code: "NOT_COMPILED" },
  );
});

test("of the messages that have arrived, higher priorities run first", async () => {
  const job = spmd(async (comm) => {
    const order = comm.perRank([]);
    for (const [priority, name] of [
      [0, "a"],
      [-2, "b"],
      [5, "c"],
      [0, "d"],
      [5, "e"],
    ]) {
      comm.withPriority(priority, () => comm.async(0, (given) => order.local.push(given), name));
    }
    await comm.barrier();
    return order.local.join("");
  });
  assert.deepEqual(await run(job), ["ceadb"]);
});

test("updates to a hot key are combined before they are sent", async () => {
  const job = spmd(async (comm) => {
    const counts = comm.countingSet();
    for (let n = 0; n < 5000; n++) counts.asyncInsert(n % 3);
    return [await counts.topK(1), comm.localStats().messagesSent];
  });
  assert.deepEqual((await simulate(job, { ranks: 2 }))[0], [[[0, 3334]], 3]);
  assert.deepEqual((await simulate(job, { ranks: 2, optimize: false }))[0], [[[0, 3334]], 5000]);
});

test("each rank's random numbers depend only on the seed and the rank", async () => {
  const draws = (seed, options) =>
    simulate(
      spmd((comm) => comm.random(), { seed }),
      options,
    );
  const first = await draws(1, { ranks: 3 });
  assert.deepEqual((await draws(1, { ranks: 4, seed: 9 })).slice(0, 3), first);
  assert.equal(new Set([...first, ...(await draws(2, { ranks: 3 }))]).size, 6);
});

test("a rank that sleeps while all have something pending is no deadlock", async () => {
  const job = spmd(async (comm) => {
    const done = comm.perRank(false);
    const waiting = comm.until(() => done.local);
    if (comm.rank === 1)
      await sleep(700).then(() => comm.asyncBroadcast(() => (done.local = true)));
    await waiting;
    return done.local;
  });
  assert.deepEqual(await simulate(job, { ranks: 2 }), [true, true]);
});

test("nor is a rank that computes, or a pipeline that moves no frame", async () => {
  const job = spmd(async (comm) => {
    const done = comm.perRank(false);
    const waiting = comm.until(() => done.local);
    const idle = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
    for (let step = 0; step < 25; step++, idle()) await new Promise(setImmediate);
    done.local = true;
    await waiting;
    const unseen = () => new Promise((resolve) => setTimeout(resolve, 700).unref());
    return comm.run(R.pipe(R.range(0, 1), R.mapAsync(unseen), R.count));
  });
  assert.deepEqual(await run(job), [1]);
});

test("a seed gives the same schedule every time", async () => {
  const job = spmd(async (comm) => {
    const order = comm.perRank([]);
    for (let round = 0; round < 30; round++) {
      comm.async(0, (from) => order.local.push(from), comm.rank);
      await comm.barrier();
    }
    return order.local.join("");
  });
  const orders = [];
  for (const seed of [1, 1, 2]) orders.push((await simulate(job, { ranks: 4, seed }))[0]);
  assert.deepEqual([orders[1] === orders[0], orders[2] === orders[0]], [true, false]);
});

test("an spmd job goes wherever a job does", async () => {
  const ranks = spmd((comm) => comm.allReduce(1, add));
  const job = R.all([ranks, R.count(R.range(0, 4)), spmd((comm) => comm.rank)]);
  assert.deepEqual(await simulate(job, { ranks: 2 }), [[2, 2], 4, [0, 1]]);
  assert.deepEqual(await toTask(job)(), { _tag: "Right", right: [[1], 4, [0]] });
  assert.match(explain(job), /^on every rank: spmd \(not compiled\)\n {2}returned #1\n/);
  assert.throws(() => spmd(() => {}, { sead: 1 }), /no option "sead"/);
});

test("a signal stops handlers that would never end", async () => {
  const job = spmd((comm) => {
    const again = () => comm.async(0, again);
    again();
  });
  await assert.rejects(run(job, { signal: AbortSignal.timeout(50) }), { code: "ABORTED" });
});

test("a send after the end is refused", async () => {
  let late;
  await run(spmd((comm) => void (late = () => comm.async(0, () => {}))));
  assert.throws(late, { code: "BODY_ENDED" });
});

test("a container can be written to files and read back", async () => {
  const folder = `${scratch()}/out`;
  const job = spmd(async (comm) => {
    const [words, again] = [comm.set(), comm.bag()];
    words.asyncInsert(`rank ${comm.rank}`);
    await comm.run(R.pipe(words.flow(), R.writeLines(folder)));
    await again.fill(R.fromFiles(folder));
    return again.gather();
  });
  assert.deepEqual((await simulate(job, { ranks: 3 }))[2], ["rank 0", "rank 1", "rank 2"]);
});

test("verify passes updates that commute, and rejects a race and a count of ranks", async () => {
  const updating = (update) =>
    spmd(async (comm) => {
      const map = comm.map();
      for (let n = comm.rank; n < 8; n += comm.size) update(map, n);
      return map.gather();
    });
  assert.deepEqual(await verify(updating((map, n) => map.asyncReduce("k", n, Math.max))), [
    [["k", 7]],
  ]);
  for (const job of [updating((map, n) => map.asyncSet("k", n)), spmd((comm) => comm.size)]) {
    await assert.rejects(verify(job), {
      code: "NOT_DETERMINISTIC",
      message: /In spmd at .*uncompiled.test.js/,
    });
  }
  const race = spmd(async (comm) => {
    const last = comm.perRank(-1);
    comm.async(0, (from) => (last.local = from), comm.rank);
    await comm.barrier();
    return last.local;
  });
  await assert.rejects(verify(race), { message: /order in which messages arrive/ });
});

test("512 ranks each move a number of frames that grows with the logarithm", async () => {
  const job = spmd(async (comm) => {
    const counts = comm.countingSet();
    counts.asyncInsert(comm.rank >> 1);
    return [await counts.size(), await comm.prefixSum(1), comm.localStats().framesSent];
  });
  const results = await simulate(job, { ranks: 512 });
  results.forEach(([size, before, frames], rank) => {
    assert.deepEqual([size, before], [256, rank]);
    assert.ok(frames < 100, `${frames}`);
  });
});

test.run();
