import assert from "node:assert/strict";
import { flow } from "fp-ts/lib/function.js";
import { remote } from "rankflow";
import { type Callback, spmd } from "rankflow/active";
import { upTo } from "./chance.js";
import { double, nameOnRank } from "./library.js";

class Point {
  constructor(readonly x: number) {}
  twice(): number {
    return 2 * this.x;
  }
}

const table = upTo(20_000);
const start = { seen: [] as number[] };
const fromDriver = flow(double, (n) => n + 1);

export const messages = {
  "a message holds its captures and arguments as they were at the send": spmd(async (comm) => {
    const got = comm.perRank<unknown[]>([]);
    const list = [0];
    let step = 0;
    const helper = (): number => step;
    const next = (comm.rank + 1) % comm.size;
    for (; step < 3; step++) {
      comm.async(next, (given) => got.local.push([step, list.length, given.length]), list);
      list.push(step);
    }
    for (step = 0; step < 3; step++) comm.async(next, () => got.local.push(helper()));
    await comm.barrier();
    assert.deepEqual(got.local, [[0, 1, 1], [1, 2, 2], [2, 3, 3], 0, 1, 2]);
  }),

  "a handler in a loop sees each round's variables": spmd(async (comm) => {
    const got = comm.perRank<string[]>([]);
    const own = comm.rank;
    let shared = 0;
    rows: for (const row of [1, 2]) {
      for (let column = 0; column < 3; column++, shared++) {
        if (column === 2) continue rows;
        comm.async(own, () => got.local.push(`row ${row}`));
        comm.async(own, () => got.local.push(`column ${column}`));
        comm.async(own, () => got.local.push(`shared ${shared}`));
        comm.async(own, () => got.local.push("fixed"));
      }
    }
    await comm.barrier();
    const round = (n: number): string[] => [
      `row ${1 + (n >> 1)}`,
      `column ${n % 2}`,
      `shared ${n}`,
      "fixed",
    ];
    assert.deepEqual(got.local, upTo(4).flatMap(round));
  }),

  "every kind of value arrives as it was sent": spmd(async (comm) => {
    const cycle: { self?: unknown } = {};
    cycle.self = cycle;
    const values: unknown[] = [
      ...[0, -0, -1, 2 ** 28 - 1, 2 ** 28, -(2 ** 28) - 1, 2 ** 53, 0.1, NaN, -Infinity],
      ...["", "\ufeffa", "\ud800", "é€".repeat(500), true, false, null, undefined, 2n ** 70n],
      ...[[1, undefined, -0], { a: [{ b: "c" }] }, JSON.parse('{"__proto__":1}'), cycle],
      ...[new Map([[1, new Set(["a"])]]), new Date(5), Float32Array.of(1.5), new Point(4)],
    ];
    const next = (comm.rank + 1) % comm.size;
    const asArguments = values.map((value) => comm.call(next, (given) => given, value));
    const asCaptures = values.map((value) => comm.call(next, () => value));
    assert.deepEqual(await Promise.all(asArguments), values);
    assert.deepEqual(await Promise.all(asCaptures), values);
    assert.deepEqual(await comm.call(next, (...all) => all, ...values), values);
  }),

  "handlers can be recursive, imported, composed, or passed as arguments": spmd(async (comm) => {
    const last = comm.size - 1;
    const bounces = comm.perRank(0);
    const players = {
      ping: (left: number): void => comm.async(last, () => players.pong(left)),
      pong(left: number): void {
        bounces.local++;
        if (left > 1) comm.async(0, () => players.ping(left - 1));
      },
    };
    function hop(left: number): void {
      bounces.local += 100;
      if (left > 1) comm.async((comm.rank + 1) % comm.size, hop, left - 1);
    }
    players.ping(4);
    comm.async(0, hop, comm.size);
    const offset = comm.rank;
    const inBody = flow(double, (n) => n + offset);
    const answers = await Promise.all([
      comm.call(last, double, 4),
      comm.call(last, Math.max, 4, 9),
      comm.call(last, fromDriver, 4),
      comm.call(last, inBody, 4),
      comm.call(last, () => new Point(3).twice()),
      comm.call(
        last,
        (f) => f(),
        remote(() => comm.rank),
      ),
      nameOnRank(comm, last, "/a/b.txt"),
    ]);
    assert.deepEqual(answers, [8, 9, 9, 8 + offset, 6, last, `b.txt ${last}`]);
    await comm.barrier();
    assert.equal(bounces.local, comm.size * (comm.rank === last ? 104 : 100));
  }),

  "the driver's data is not sent again, and state starts from a copy of it": spmd(async (comm) => {
    const state = comm.perRank(start);
    const from = comm.rank;
    comm.asyncBroadcast(() => state.local.seen.push(table[from]));
    await comm.barrier();
    assert.deepEqual(
      state.local.seen.toSorted((a, b) => a - b),
      upTo(comm.size),
    );
    assert.ok(comm.localStats().bytesSent < table.length);
  }),

  "one sender's messages run in order, one at a time": spmd(async (comm) => {
    const state = comm.perRank({ next: upTo(comm.size).fill(0), running: false });
    const from = comm.rank;
    const arrive = (at: number): void => {
      assert.deepEqual([state.local.next[from]++, state.local.running], [at, false]);
      state.local.running = true;
      for (let more = 0; more < 3; more++) comm.async(from, () => {});
      state.local.running = false;
    };
    for (let at = 0; at < 60; at++) {
      if (at % 3 === 0) comm.asyncBroadcast(arrive, at);
      else comm.asyncMulticast(upTo(comm.size), () => arrive(at));
    }
    await comm.barrier();
    assert.deepEqual(state.local.next, upTo(comm.size).fill(60));
    const { messagesSent, messagesHandled, barriers } = comm.localStats();
    assert.deepEqual(
      [messagesSent, messagesHandled, barriers],
      [240 * comm.size, 240 * comm.size, 1],
    );
  }),

  "a callback runs where it was made, from wherever it has travelled": spmd(async (comm) => {
    const heard: number[] = [];
    const tell = comm.callback((rank: number) => void heard.push(rank));
    const all: Array<Callback<[number]>> = await comm.allGather(tell);
    for (const other of all) other.async(comm.rank);
    comm.asyncBroadcast(() => tell.async(100 + comm.rank));
    await comm.until(() => heard.length === 2 * comm.size);
    const expected = upTo(comm.size);
    assert.deepEqual(
      heard.sort((a, b) => a - b),
      [...expected, ...expected.map((n) => n + 100)],
    );
    tell.asyncRelease();
  }),

  "an epoch does not wait for another that is still going": spmd(async (comm) => {
    const stopped = comm.perRank(false);
    const spin = (): void => void (stopped.local || comm.async(comm.rank, spin));
    const long = comm.epoch(spin);
    const sum = comm.array(comm.size, 0);
    const own = comm.rank;
    await comm.epoch(() => comm.asyncBroadcast(() => sum.asyncReduce(own, 1, (a, b) => a + b)));
    assert.equal(await sum.at(own), comm.size);
    stopped.local = true;
    await long;
  }),

  "a rank can wait for an answer from one that floods a later container": spmd(async (comm) => {
    if (comm.rank === 1) for (let n = 0; n < 3; n++) assert.equal(await comm.call(0, () => 7), 7);
    const late = comm.set<number>();
    if (comm.rank === 0) for (let key = 0; key < 400; key++) late.asyncInsert(key);
    assert.equal(await late.size(), 400);
  }),

  "time triggers fire at an await, in a loop, and not once cancelled": spmd(async (comm) => {
    const fired: string[] = [];
    comm.after(0, () => fired.push("cancelled"))();
    comm.after(1, () => fired.push("awaiting"));
    await comm.until(() => fired.length > 0);
    comm.after(1, () => fired.push("looping"));
    while (fired.length < 2) comm.localProgress();
    let ticks = 0;
    comm.every(0, () => (ticks++, comm.async(0, () => {})));
    await comm.until(() => ticks >= 3);
    await comm.barrier();
    assert.deepEqual(fired, ["awaiting", "looping"]);
  }),
};

/** Its result shows whether messages that were in flight at the return were delivered. */
export const unawaited = spmd((comm) => {
  const counts = comm.perRank({ handled: 0 });
  comm.asyncBroadcast(() => comm.asyncBroadcast(() => counts.local.handled++));
  return counts.local;
});
