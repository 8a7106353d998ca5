import assert from "node:assert/strict";
import * as Ord from "fp-ts/lib/Ord.js";
import * as S from "fp-ts/lib/string.js";
import fc from "fast-check";
import * as R from "rankflow";
import { run, stream } from "rankflow/runtime";
import { simulate } from "rankflow/testing";
import { test } from "uvu";
import { everywhere, failsEverywhere } from "../support/everywhere.js";

const itself = (n) => n;
const sorted = (items, ...how) => R.pipe(R.fromIterable(items), R.sortBy(...how), R.collect);
function counting(f = itself) {
  const counted = (item) => (counted.calls++, f(item));
  return Object.assign(counted, { calls: 0 });
}

test("sortBy puts missing values last in both directions", async () => {
  const items = [undefined, 2, null, NaN, -Infinity, 10n];
  assert.deepEqual(await everywhere(sorted(items, itself)), [
    -Infinity,
    2,
    10n,
    NaN,
    null,
    undefined,
  ]);
  assert.deepEqual(await everywhere(sorted(items, itself, "desc")), [
    10n,
    2,
    -Infinity,
    NaN,
    null,
    undefined,
  ]);
});

test("sortBy takes tuples, dates and an Ord", async () => {
  const tuples = [["b", 1], ["a", 10], ["a", 9], ["a"]];
  assert.deepEqual(await everywhere(sorted(tuples, itself)), [
    ["a"],
    ["a", 9],
    ["a", 10],
    ["b", 1],
  ]);
  assert.deepEqual(await everywhere(sorted([3, 1, 2], (n) => new Date(n))), [1, 2, 3]);
  assert.deepEqual(await everywhere(sorted(["b", "c", "a"], itself, Ord.reverse(S.Ord))), [
    "c",
    "b",
    "a",
  ]);
});

test("numbers sort stably, as Array.prototype.sort has them", async () => {
  const numbers = fc.array(fc.oneof(fc.double({ noNaN: true }), fc.constantFrom(0, -0, 1)), {
    size: "+1",
  });
  const property = fc.asyncProperty(numbers, fc.constantFrom(1, -1), async (keys, sign) => {
    const items = [...keys.entries()];
    const job = sorted(items, ([, key]) => key, sign > 0 ? "asc" : "desc");
    const expected = items.toSorted(([, a], [, b]) => sign * (a < b ? -1 : a > b ? 1 : 0));
    assert.deepEqual(await simulate(job, { ranks: 3 }), expected);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test("take stops reading, even of endless input", async () => {
  function* naturals() {
    for (let n = 0; ; n++) yield n;
  }
  for (const endless of [
    R.range(0, 2 ** 50),
    R.fromIterable(naturals()),
    R.flatMap(naturals)(R.range(0, 1)),
  ]) {
    assert.deepEqual(
      await everywhere(
        R.pipe(
          endless,
          R.filter((n) => n % 2),
          R.take(3),
          R.collect,
        ),
      ),
      [1, 3, 5],
    );
  }
});

test("an error fails a take only if it comes before the last item taken", async () => {
  const fragile = R.pipe(
    R.range(0, 200),
    R.map((n) => (n < 5 ? n : assert.fail(`bad ${n}`))),
  );
  assert.deepEqual(await everywhere(R.collect(R.take(5)(fragile))), [0, 1, 2, 3, 4]);
  await failsEverywhere(R.collect(R.take(6)(fragile)), "HANDLER_THREW", /bad 5/);
});

test("a closed stream stops reading", async () => {
  const seen = counting();
  for await (const n of stream(R.map(seen)(R.range(0, 2 ** 50)))) if (n === 10) break;
  const atClose = seen.calls;
  await new Promise((resolve) => setTimeout(resolve, 30));
  assert.ok(atClose < 1e6 && seen.calls === atClose, `${atClose}, then ${seen.calls}`);
});

test("a stream waits for a slow consumer, and passes errors on", async () => {
  const seen = counting((n) => (n < 50_000 ? n : assert.fail("too far")));
  const items = stream(R.map(seen)(R.range(0, 1e6)), { bufferBytes: 1024 })[Symbol.asyncIterator]();
  await items.next();
  await new Promise((resolve) => setTimeout(resolve, 30));
  assert.ok(seen.calls < 20_000, String(seen.calls));
  await assert.rejects(async () => {
    while (!(await items.next()).done);
  }, /too far/);
});

test("a sample is seeded, fair, and the same on any ranks", async () => {
  const many = R.range(0, 4000);
  for (const flow of [
    many,
    R.distinct(many),
    R.sortBy((n) => -n)(many),
    R.cache(many),
    R.union(R.range(2000, 4000))(R.range(0, 2000)),
  ]) {
    const [first, second] = [1, 2].map((seed) => R.collect(R.sample(0.25, { seed })(flow)));
    const found = await everywhere(first);
    assert.ok(Math.abs(found.length - 1000) < 110, String(found.length));
    assert.notDeepEqual(await run(second), found);
  }
  const repeats = await run(
    R.pipe(
      many,
      R.map(() => "same"),
      R.sample(0.5),
      R.count,
    ),
  );
  assert.ok(Math.abs(repeats - 2000) < 130, String(repeats));
});

test("a shared flow is computed once, even when joined with its own totals", async () => {
  const seen = counting();
  const shared = R.map(seen)(R.range(0, 10));
  const sizes = R.pipe(
    shared,
    R.groupBy((n) => n % 3),
    R.aggregate(R.Agg.count()),
  );
  const joined = R.pipe(
    shared,
    R.join(
      sizes,
      (n) => n % 3,
      ([key]) => key,
    ),
    R.count,
  );
  assert.deepEqual(await run(R.all({ joined, count: R.count(shared) })), { joined: 10, count: 10 });
  assert.equal(seen.calls, 10);
});

test("a change to a side input is refused", async () => {
  const all = R.withSideInput(R.collect(R.range(0, 6)));
  const job = R.pipe(
    R.range(0, 6),
    all,
    R.map(([, side]) => side.pop()),
    R.collect,
  );
  await failsEverywhere(job, "CAPTURE_CHANGED", /^A side input was changed/);
});

test("a flatMap or filterMap that gives the wrong kind of thing is named", async () => {
  await failsEverywhere(
    R.count(R.flatMap(() => 1)(R.range(0, 1))),
    "HANDLER_THREW",
    /flatMap handler.*iterable/,
  );
  await failsEverywhere(
    R.count(R.filterMap(() => undefined)(R.range(0, 1))),
    "HANDLER_THREW",
    /filterMap handler.*Option/,
  );
});

test("a cache serves later runs, at any rank count", async () => {
  const seen = counting((n) => ({ n }));
  const cached = R.cache(R.map(seen)(R.range(0, 100)));
  assert.equal(await simulate(R.count(cached), { ranks: 3 }), 100);
  assert.deepEqual((await everywhere(R.collect(cached)))[99], { n: 99 });
  assert.equal(seen.calls, 100);
});

test("iterate computes what does not change once, and stops when stable", async () => {
  const read = counting((n) => [n, n + 1]);
  const rounds = counting();
  const edges = R.map(read)(R.range(0, 5));
  const grow = (reached) =>
    R.pipe(
      edges,
      R.semiJoin(reached, ([from]) => from, itself),
      R.map(([, to]) => to),
      R.union(
        R.pipe(
          reached,
          R.map((n) => (n === 0 ? rounds(n) : n)),
        ),
      ),
      R.distinct,
    );
  const job = R.pipe(
    R.range(0, 1),
    R.iterate(grow, { times: Infinity, untilStable: true }),
    R.count,
  );
  assert.equal(await simulate(job, { ranks: 3 }), 6);
  assert.deepEqual([read.calls, rounds.calls], [5, 6]);
});

test("mapAsync keeps order and its concurrency", async () => {
  let [active, most] = [0, 0];
  const slow = async (n) => {
    most = Math.max(most, ++active);
    await new Promise((resolve) => setTimeout(resolve, (n * 7) % 3));
    active--;
    return n;
  };
  const found = await run(R.pipe(R.range(0, 40), R.mapAsync(slow, { concurrency: 5 }), R.collect));
  assert.deepEqual([found, most], [[...Array(40).keys()], 5]);
});

test("a generator gives the same items to every run", async () => {
  assert.deepEqual(await everywhere(R.collect(R.fromIterable([1, 2, 3].values()))), [1, 2, 3]);
  function* broken() {
    yield 1;
    throw new Error("dry well");
  }
  await failsEverywhere(
    R.count(R.fromIterable(broken())),
    "HANDLER_THREW",
    /fromIterable threw Error: dry well/,
  );
});

test("misuse is refused where it is written", async () => {
  const flow = R.range(0, 1);
  for (const [misuse, message] of [
    [() => R.map(3), /map: the argument must be a function, but is 3/],
    [() => R.take(-1), /take: the count must be a whole number, 0 or more/],
    [() => R.range(0, 1.5), /range: end must be a whole number/],
    [() => R.sortBy(itself, "down"), /"asc", "desc" or an fp-ts Ord/],
    [
      () => R.mapAsync(itself, { concurency: 2 }),
      /no option "concurency". The options are: concurrency/,
    ],
    [() => R.collect(R.groupBy(itself)(flow)), /Follow groupBy with reduce/],
    [() => R.reduce(Math.max)(flow), /Put groupBy before it/],
    [() => R.fromFiles(undefined), /Is a command-line argument missing/],
    [() => R.iterate(itself, { times: Infinity }), /times must be a whole number/],
    [() => R.filter(async () => false), /filter: the function cannot be async.*mapAsync/],
    [() => R.sortBy(async () => 0), /sortBy key: the function cannot be async/],
    [() => R.range(0, 10, 2), /range takes 2 arguments, but was given 3/],
    [() => R.union(flow, flow), /union takes one argument/],
    [() => R.reduce(Math.max, 0), /Agg.fold/],
    [() => R.reduceAll(Math.max, 0), /Agg.fold/],
    [() => R.topK(1, itself, "asc"), /negate the score/],
    [() => R.Agg.topK(1, itself, "asc"), /negate the score/],
    [() => R.join(flow, itself, itself, "left"), /leftJoin/],
    [() => R.Agg.count(Boolean), /Agg.count takes no arguments/],
    [() => R.Agg.struct([R.Agg.count()]), /must be a record of named parts, but is an array/],
    [() => R.all(new Map([["n", R.count(flow)]])), /a record or an array of jobs/],
    [() => R.all(R.count(flow), R.count(flow)), /a record or an array of jobs/],
    [() => R.take(1)(R.count(flow)), /Leave out the step that made it a job/],
    [() => R.fromFiles(new URL("file:///a.txt")), /fileURLToPath/],
    [() => R.fromCsv("s3://bucket/a.csv"), /is a URL, and only paths are read/],
    [() => R.fromCsv("a", undefined, { badRows: { writeTo: "b", most: 3 } }), /badRows must be/],
  ]) {
    assert.throws(misuse, message);
  }
  await assert.rejects(run(flow), {
    code: "BAD_ARGUMENT",
    message: /End the pipeline with collect/,
  });
  await assert.rejects(run(R.count(flow), { rank: 2 }), { code: "BAD_ARGUMENT" });
});

test("the checks let through an array's map of an operator, and a part named `is`", async () => {
  const rest = [R.range(1, 2), R.range(2, 3)].map(R.union);
  const job = R.all({ is: R.pipe(R.range(0, 1), ...rest, R.collect) });
  assert.deepEqual(await run(job), { is: [0, 1, 2] });
});

test.run();
