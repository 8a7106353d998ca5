import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import * as R from "rankflow";
import { simulate } from "rankflow/testing";
import { test } from "uvu";
import { everywhere, failsEverywhere } from "../support/everywhere.js";

const distinctCount = (keys) => R.pipe(R.fromIterable(keys), R.distinct, R.count);
class Point {
  constructor(x) {
    this.x = x;
  }
}

test("keys that are equal by structure make one group", async () => {
  const otherNaN = new Float64Array(new BigUint64Array([0x7ff8000000000001n]).buffer)[0];
  for (const keys of [
    [
      [1, 2],
      [1, 2],
    ],
    [
      { a: 1, b: 2 },
      { b: 2, a: 1 },
    ],
    [NaN, otherNaN, 0 / 0],
    [0, -0],
    [
      [0, NaN],
      [-0, otherNaN],
    ],
    [new Date(5), new Date(5)],
    [new Set([1, "a"]), new Set(["a", 1])],
    [
      new Map([
        [1, 2],
        [3, 4],
      ]),
      new Map([
        [3, 4],
        [1, 2],
      ]),
    ],
    [new Point(1), new Point(1)],
    [Buffer.from("a"), Uint8Array.of(97)],
    [2n ** 100n, 2n ** 100n],
  ]) {
    assert.equal(await everywhere(distinctCount(keys)), 1, String(keys));
  }
});

test("keys that only look alike stay apart", async () => {
  const keys = [
    ...[0, "0", 0n, null, undefined, false, "", [], {}, [0], ["0"], [[]], NaN, "NaN", new Date(0)],
    ...["\ud800", "\ud801", "\ufffd", "\ufeffa", "a", ["a"], ["a", "b"], ["ab"], ["a", ["b"]]],
    ...[{ a: undefined }, { a: null }, { x: 1 }, new Point(1), 2 ** 32, 2 ** 32 + 1, 1, 1.5],
  ];
  assert.equal(await everywhere(distinctCount([...keys, ...keys])), keys.length);
});

test("a key comes back as it was written", async () => {
  const keys = [{ year: 1, city: "é" }, "\ud800x", 2n ** 70n, new Point(3), null];
  for (const key of keys) {
    const found = await everywhere(R.pipe(R.fromIterable([key, key]), R.distinct, R.collect));
    assert.deepEqual(found, [key]);
    assert.deepEqual(Object.keys(found[0] ?? {}), Object.keys(key ?? {}));
  }
});

test("random keys group as deep equality says", async () => {
  const leaf = fc.constantFrom(0, 1, "", "0", "a", null, undefined, 0n, 0.5, true, NaN);
  const key = fc.anything({
    values: [leaf],
    key: fc.constantFrom("a", "b"),
    maxDepth: 2,
    maxKeys: 2,
  });
  const property = fc.asyncProperty(fc.array(key, { maxLength: 60, size: "max" }), async (keys) => {
    const firsts = keys.filter((k, at) => keys.findIndex((o) => isDeepStrictEqual(o, k)) === at);
    assert.equal(await simulate(distinctCount(keys), { ranks: 3 }), firsts.length);
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test("null is an ordinary key in a join", async () => {
  const right = R.fromIterable([
    [null, "n"],
    [undefined, "u"],
  ]);
  const job = R.pipe(
    R.fromIterable([null]),
    R.join(
      right,
      (k) => k,
      ([k]) => k,
    ),
    R.collect,
  );
  assert.deepEqual(await everywhere(job), [[null, [null, "n"]]]);
});

test("a key that cannot be compared is refused, naming its handler", async () => {
  class Secret {
    #value = 1;
    peek = () => this.#value;
  }
  const cycle = [];
  cycle.push(cycle);
  for (const [key, what] of [
    [() => 1, "a function"],
    [Symbol("s"), "a symbol"],
    [[new Secret()], "an instance of Secret"],
    [Promise.resolve(1), "an instance of Promise"],
    [cycle, "a cycle"],
  ]) {
    const job = R.pipe(
      R.range(0, 1),
      R.groupBy(() => key),
      R.aggregate(R.Agg.count()),
      R.collect,
    );
    await failsEverywhere(
      job,
      "BAD_KEY",
      new RegExp(`groupBy key handler at .*keys.test.js:\\d+.*${what}`),
    );
  }
});

test.run();
