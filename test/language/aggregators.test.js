import assert from "node:assert/strict";
import * as N from "fp-ts/lib/number.js";
import * as O from "fp-ts/lib/Option.js";
import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { simulate } from "rankflow/testing";
import { test } from "uvu";
import { everywhere, failsEverywhere } from "../support/everywhere.js";

const { Agg } = R;
const itself = (n) => n;
const over = (items, by) => R.pipe(R.fromIterable(items), R.aggregateAll(by));
const basics = Agg.struct({
  count: Agg.count(),
  sum: Agg.sum(itself),
  range: Agg.struct({ min: Agg.min(itself), max: Agg.max(itself) }),
  mean: Agg.mean(itself),
  product: Agg.foldMap(N.MonoidProduct, itself),
  farthest: Agg.maxBy(Math.abs),
  nearest: Agg.minBy(Math.abs),
  top: Agg.topK(2, itself),
  kinds: Agg.approxDistinct(Math.abs),
  quantiles: Agg.approxQuantiles(itself, [0, 0.5, 1]),
});

test("aggregators of a few items", async () => {
  assert.deepEqual(await everywhere(over([3, -8, 8, 2, 5], basics)), {
    ...{ count: 5, sum: 10, range: { min: -8, max: 8 }, mean: 2, product: -1920 },
    ...{ farthest: O.some(-8), nearest: O.some(2), top: [8, 5], kinds: 4, quantiles: [-8, 3, 8] },
  });
});

test("aggregators of no items", async () => {
  assert.deepEqual(await everywhere(over([], basics)), {
    ...{ count: 0, sum: 0, range: { min: Infinity, max: -Infinity }, mean: NaN, product: 1 },
    ...{ farthest: O.none, nearest: O.none, top: [], kinds: 0, quantiles: [NaN, NaN, NaN] },
  });
  assert.deepEqual(await everywhere(R.pipe(R.range(0, 0), R.reduceAll(Math.max))), O.none);
});

test("a combine is a function or a Semigroup, and gets exactly two arguments", async () => {
  assert.deepEqual(await everywhere(R.pipe(R.range(0, 5), R.reduceAll(Math.max))), O.some(4));
  assert.deepEqual(
    await everywhere(R.pipe(R.range(0, 5), R.reduceAll(N.SemigroupSum))),
    O.some(10),
  );
  const arity = (...args) => args.length;
  assert.equal(
    await everywhere(
      over(
        [1, 2, 3],
        Agg.fold(() => 2, arity, arity),
      ),
    ),
    2,
  );
  const parsed = R.pipe(R.fromIterable(["10", "10", "10"]), R.map(parseInt), R.collect);
  assert.deepEqual(await everywhere(parsed), [10, 10, 10]);
});

test("a fold or monoid that changes its state gets a fresh one for each key and rank", async () => {
  const append = (a, b) => (a.push(...b), a);
  for (const by of [
    Agg.fold(
      () => [],
      (list, n) => append(list, [n]),
      append,
    ),
    Agg.foldMap({ empty: [], concat: append }, (n) => [n]),
  ]) {
    const job = R.pipe(
      R.range(0, 6),
      R.groupBy((n) => n % 2),
      R.aggregate(by),
      R.map(([, list]) => list.toSorted()),
      R.sortBy(itself),
      R.collect,
    );
    assert.deepEqual(await everywhere(job), [
      [0, 2, 4],
      [1, 3, 5],
    ]);
  }
});

test("a struct's names are only names", async () => {
  const names = ["__proto__", '"}; throw 1; //', "constructor"];
  const by = Agg.struct(Object.fromEntries(names.map((name) => [name, Agg.count()])));
  assert.deepEqual(
    Object.entries(await everywhere(over([1], by))),
    names.map((name) => [name, 1]),
  );
});

test("variance keeps its digits far from zero", async () => {
  const items = Array.from({ length: 1000 }, (_, at) => 1e9 + (at % 10));
  const by = Agg.struct({
    sample: Agg.variance(itself),
    all: Agg.variance(itself, { population: true }),
  });
  const { sample, all } = await simulate(over(items, by), { ranks: 3 });
  assert.ok(
    Math.abs(all - 8.25) < 1e-6 && Math.abs(sample - 8250 / 999) < 1e-6,
    `${all} ${sample}`,
  );
  assert.deepEqual(await run(over([4], by)), { sample: NaN, all: 0 });
});

test("approximate distinct counts are within 3 %, and the same on any ranks", async () => {
  for (const [count, keyOf] of [
    [1024, itself],
    [1500, String],
    [20_000, (n) => [n, "x"]],
    [200_000, itself],
  ]) {
    const job = R.pipe(
      R.range(0, 2 * count),
      R.aggregateAll(Agg.approxDistinct((n) => keyOf(n % count))),
    );
    const found = await run(job);
    assert.ok(Math.abs(found / count - 1) <= (count > 1024 ? 0.03 : 0), `${found} for ${count}`);
    assert.equal(await simulate(job, { ranks: 3 }), found);
  }
});

test("approximate quantiles are within 0.5 %, and the same on any ranks", async () => {
  const items = Array.from({ length: 5000 }, (_, at) => (at % 50 ? Math.tan(at) ** 3 : 0));
  items.push(Infinity, -Infinity);
  const shares = [0, 0.001, 0.25, 0.5, 0.75, 0.99, 1];
  const sorted = items.toSorted((a, b) => a - b);
  (await everywhere(over(items, Agg.approxQuantiles(itself, shares)))).forEach((found, at) => {
    const exact = sorted[Math.floor(shares[at] * (items.length - 1))];
    assert.ok(found === exact || Math.abs(found / exact - 1) <= 0.005001, `${found} for ${exact}`);
  });
});

test("what is not a number is refused, not added", async () => {
  for (const by of [Agg.sum, Agg.min, Agg.mean, Agg.variance, (of) => Agg.topK(1, of)]) {
    await failsEverywhere(
      over([1, "2"], by(itself)),
      "BAD_NUMBER",
      /Agg\..* must give a number, but gave "2"/,
    );
  }
  await failsEverywhere(R.topK(1, itself)(R.fromIterable([null])), "BAD_NUMBER", /gave null/);
});

test.run();
