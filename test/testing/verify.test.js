import assert from "node:assert/strict";
import * as R from "rankflow";
import { simulate, verify } from "rankflow/testing";
import { test } from "uvu";

const byParity = R.pipe(
  R.range(1, 13),
  R.groupBy((n) => n % 2),
);
const here = () => Number(/:(\d+):\d+\)?$/.exec(new Error().stack.split("\n")[2])[1]);
const refused = (job, message) =>
  assert.rejects(verify(job), { code: "NOT_DETERMINISTIC", message });

test("a combine that is not commutative is named by its line, with a seed that shows it", async () => {
  const [subtracting, line] = [R.reduce((a, b) => a - b), here()];
  const job = R.pipe(
    byParity,
    subtracting,
    R.sortBy(([key]) => key),
    R.collect,
  );
  const { message } = await verify(job).then(assert.fail, (error) => error);
  assert.match(message, new RegExp(`reduce at .*verify.test.js:${line}:\\d+ is not associative`));
  const [, ranks, seed] = /ranks: (\d+), seed: (\d+) }/.exec(message).map(Number);
  assert.notDeepEqual(await simulate(job, { ranks, seed }), await simulate(job, { ranks: 1 }));
});

test("two items are enough, and a mean of means is caught", async () => {
  await refused(R.reduceAll((a, b) => a + b)(R.fromIterable(["a", "b"])), /reduceAll at/);
  await refused(R.reduceAll((a, b) => (a + b) / 2)(R.range(0, 3)), /reduceAll at/);
});

test("the combine at fault is named, not one before or after it", async () => {
  const job = R.pipe(
    byParity,
    R.aggregate(R.Agg.foldMap({ empty: [], concat: (a, b) => [...a, ...b] }, (n) => [n])),
    R.flatMap(([, list]) => list),
    R.groupBy((n) => n % 3),
    R.reduce((first) => first),
    R.map(([, n]) => n),
    R.reduceAll((a, b) => a + b),
  );
  await refused(job, /The combine of reduce at/);
});

test("other reliance on order is named too", async () => {
  await refused(
    R.collect(R.mapGroups((_, values) => [...values].join())(byParity)),
    /mapGroups at .* order of a group's values/,
  );
  await refused(R.pipe(R.range(0, 30), R.distinct, R.take(3), R.collect), /take follows a shuffle/);
  await refused(
    R.pipe(
      R.range(0, 30),
      R.mapPartitions((part) => [[...part].length]),
      R.collect,
    ),
    /where partitions are cut/,
  );
  await refused(R.pipe(R.range(0, 3), R.map(Math.random), R.collect), /map at .* chance/);
});

test("rounding is allowed for, and so is an order that a later step undoes", async () => {
  const sum = R.pipe(
    R.range(1, 200),
    R.map((n) => 1 / n),
    R.reduceAll((a, b) => a + b),
  );
  assert.ok(Math.abs((await verify(sum)).value - 5.873030948121444) < 1e-12);
  assert.ok(
    Math.abs((await verify(R.reduceAll((a, b) => a + b)(R.fromIterable([0.1, 0.2, -0.3])))).value) <
      1e-15,
  );
  const lists = R.pipe(
    R.range(0, 6),
    R.groupBy(
      () => "all",
      (n) => [n],
    ),
    R.reduce((a, b) => [...a, ...b]),
    R.map(([, list]) => list.toSorted()),
    R.collect,
  );
  assert.deepEqual(await verify(lists), [[0, 1, 2, 3, 4, 5]]);
});

test("a seed repeats its schedule, and seeds differ", async () => {
  const job = R.pipe(
    R.range(0, 50),
    R.map(String),
    R.reduceAll((a, b) => a + b),
  );
  const orders = async () =>
    Promise.all([1, 2, 3].map(async (seed) => (await simulate(job, { ranks: 4, seed })).value));
  const first = await orders();
  assert.deepEqual(await orders(), first);
  assert.equal(new Set(first).size, 3);
});

test("simulate uses the real wire, and takes many ranks", async () => {
  const functions = R.pipe(
    R.range(0, 2),
    R.map((n) => ({ call: () => n })),
    R.collect,
  );
  await assert.rejects(simulate(functions, { ranks: 2 }), {
    code: "CANNOT_SEND",
    message: /\.call is a function/,
  });
  const job = R.pipe(
    R.range(0, 3000),
    R.map((n) => n % 700),
    R.distinct,
    R.sortBy((n) => n),
    R.collect,
  );
  assert.deepEqual(await simulate(job, { ranks: 200 }), [...Array(700).keys()]);
});

test.run();
