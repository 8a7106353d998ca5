// The hottest keys of a report, against counts taken from the plain items.
import assert from "node:assert/strict";
import { inspect } from "node:util";
import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { simulate } from "rankflow/testing";
import { test } from "uvu";
import { scratch } from "../support/scratch.js";
import { readTrace } from "./reading.js";

const upTo = (count) => Array.from({ length: count }, (_, at) => at);

/** Rare keys fill the combiner again and again. One hot key is periodic, and one comes late. */
const idOf = (n, count) => (n % 4 === 0 ? -1 : n > count * 0.8 ? -2 : n);
const SPELLINGS = {
  integers: (id) => id,
  texts: (id) => `k${id}`,
  records: (id) => ({ id, tag: "t" }),
};
const STORES = {
  aggregate: (key) => [R.groupBy(key), R.aggregate(R.Agg.count())],
  sum: (key) => [R.groupBy(key), R.aggregate(R.Agg.sum((n) => n))],
  reduce: (key) => [R.groupBy(key), R.reduce((a, b) => a + b)],
  groups: (key) => [R.groupBy(key), R.mapGroups(() => 0)],
};

async function shownKeys(start, job, options) {
  const trace = scratch();
  await start(job, { ...options, trace }).catch((error) => assert.match(error.message, /planned/));
  return readTrace(trace)
    .report.rowsOf("keys")
    .map(([key, , figure]) => [key, figure]);
}

function expectShares(shown, keys) {
  const counts = new Map();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  const hot = [...counts].filter(([, count]) => count > keys.length / 10);
  assert.deepEqual(shown.map(([key]) => key).sort(), hot.map(([key]) => key).sort());
  for (const [key, share] of shown) {
    const actual = (100 * counts.get(key)) / keys.length;
    assert.ok(Math.abs(parseInt(share) - actual) < 6, `${key}: ${share}, not ${actual}`);
  }
}

for (const [store, fill] of Object.entries(STORES)) {
  test(`the shares of hot keys are right for ${store}, however the keys are spelt`, async () => {
    const count = 120_000;
    for (const spell of Object.values(SPELLINGS)) {
      const key = (n) => spell(idOf(n, count));
      const job = R.pipe(R.range(0, count), ...fill(key), R.count);
      const texts = upTo(count).map((n) => (idOf(n, count) < 0 ? inspect(key(n)) : n));
      expectShares(await shownKeys(run, job, { ranks: 1, bufferBytes: 1 << 18 }), texts);
      expectShares(await shownKeys(simulate, job, { ranks: 3 }), texts);
    }
  });

  test(`the keys of a few rows are counted exactly for ${store}`, async () => {
    const job = R.pipe(
      R.range(0, 60),
      ...fill((n) => (n < 40 ? "a" : n < 55 ? "b" : "c")),
      R.count,
    );
    assert.deepEqual(await shownKeys(run, job, { ranks: 1 }), [
      ["'a'", "40"],
      ["'b'", "15"],
      ["'c'", "5"],
    ]);
  });

  test(`a failed run has the keys that ${store} still held`, async () => {
    const failingAt = (last) =>
      R.pipe(
        R.range(0, 1e6),
        ...fill((n) => (n === last ? assert.fail("planned") : idOf(n, last))),
        R.count,
      );
    const keys = upTo(30_000).map((n) => String(idOf(n, 30_000)));
    expectShares(await shownKeys(run, failingAt(30_000), { ranks: 1 }), keys);
    const early = await shownKeys(run, failingAt(20), { ranks: 1 });
    const singles = [1, 2, 3, 5, 6, 7].map((key) => [String(key), "1"]);
    assert.deepEqual(early, [["-1", "5"], ["-2", "3"], ...singles]);
  });
}

test("a few keys of an aggregate are counted exactly, however many rows they have", async () => {
  const keyOf = (n) => (n % 1000 === 0 ? "rare" : n % 3 === 0 ? "third" : "rest");
  const keys = upTo(90_000).map(keyOf);
  const expected = ["rest", "third", "rare"].map((key) => [
    `'${key}'`,
    keys.filter((other) => other === key).length.toLocaleString("en"),
  ]);
  for (const fill of [STORES.aggregate, STORES.reduce]) {
    const job = R.pipe(R.range(0, keys.length), ...fill(keyOf), R.count);
    assert.deepEqual(await shownKeys(simulate, job, { ranks: 3 }), expected);
  }
});

test("a join's hot key is found among the rows that look it up", async () => {
  const nameOf = (n) => (n % 2 === 0 ? "hot" : `k${n % 997}`);
  const names = R.fromIterable(["hot", ...upTo(997).map((n) => `k${n}`)]);
  const job = R.pipe(
    R.range(0, 50_000),
    R.join(names, nameOf, (name) => name),
    R.count,
  );
  expectShares(
    await shownKeys(run, job, { ranks: 1 }),
    upTo(50_000).map((n) => `'${nameOf(n)}'`),
  );
});

test.run();
