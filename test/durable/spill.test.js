import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import fc from "fast-check";
import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { simulate } from "rankflow/testing";
import { test } from "uvu";
import { compare, compareDescending } from "../../build/src/order.js";
import { scratch } from "../support/scratch.js";
import { spillFiles } from "./spill-files.js";

const upTo = (length) => Array.from({ length }, (_, n) => n);
const sorted = (items) => items.toSorted(compare);
const pipeOf = (length, ...steps) => R.pipe(R.range(0, length), ...steps);

async function withTmpdir(folder, work) {
  const { TMPDIR } = process.env;
  process.env.TMPDIR = folder;
  try {
    return await work();
  } finally {
    if (TMPDIR === undefined) delete process.env.TMPDIR;
    else process.env.TMPDIR = TMPDIR;
  }
}

/** The job's result on one rank and on three, given that it cannot be had without the disk. */
async function spilling(makeJob, memoryBytes = 60_000) {
  await withTmpdir(`${scratch()}/missing`, () =>
    assert.rejects(run(makeJob(), { memoryBytes }), {
      code: "CANNOT_SPILL",
      message: /cannot spill the rest to .*missing: ENOENT.*TMPDIR/,
    }),
  );
  return [
    await run(makeJob(), { memoryBytes }),
    await simulate(makeJob(), { ranks: 3, memoryBytes }),
  ];
}

/** Its result is one number, so that only the operator under test can be what spills. */
const checksum = (of) => R.aggregateAll(R.Agg.sum((item) => of(item) % 1009));
const checksumOf = (items, of) => items.reduce((sum, item) => sum + (of(item) % 1009), 0);
const both = (value) => [value, value];

const N = 6000;
const keyKinds = {
  integer: (k) => k,
  text: (k) => `key ${k}`,
  record: (k) => (k % 2 ? { a: k, b: "x" } : { b: "x", a: k }),
};

for (const [name, keyOf] of Object.entries(keyKinds)) {
  const numberIn = (key) => key.a ?? Number(String(key).replace("key ", ""));

  test(`reduce, mapGroups and distinct spill, with ${name} keys`, async () => {
    const grouped = R.groupBy(
      (n) => keyOf(n % N),
      (n) => ({ n }),
    );
    const of = ([key, { n }]) => 7 * numberIn(key) + n;
    const expected = both(checksumOf(upTo(N), (k) => 7 * k + 2 * k + N));
    const add = (a, b) => ({ n: a.n + b.n });
    assert.deepEqual(
      await spilling(() => pipeOf(2 * N, grouped, R.reduce(add), checksum(of))),
      expected,
    );
    const folded = R.mapGroups((key, values) => [key, [...values].reduce(add)]);
    assert.deepEqual(await spilling(() => pipeOf(2 * N, grouped, folded, checksum(of))), expected);
    const keys = R.map((n) => keyOf(n % N));
    assert.deepEqual(
      await spilling(() => pipeOf(2 * N, keys, R.distinct, checksum(numberIn))),
      both(checksumOf(upTo(N), (k) => k)),
    );
  });
}

test("every join spills, also where one key has more rows than fit", async () => {
  const rights = upTo(N).map((n) => ({ key: n < N / 2 ? 4 : 2 * n, n }));
  const lefts = [4, 4, ...upTo(2 * N).filter((n) => n % 3 > 0)];
  const matches = new Map();
  for (const { key, n } of rights) if (!matches.get(key)?.push(n)) matches.set(key, [n]);
  const pairs = lefts.flatMap((left) => (matches.get(left) ?? []).map((n) => 3 * left + n));
  const alone = lefts.filter((left) => !matches.has(left));
  const leftKeys = new Set(lefts);
  const unwanted = rights.filter(({ key }) => !leftKeys.has(key)).map(({ n }) => n);
  const cases = [
    [R.join, ([left, { n }]) => 3 * left + n, pairs],
    [R.leftJoin, ([left, { value }]) => (value ? 3 * left + value.n : left), [...pairs, ...alone]],
    [R.semiJoin, (left) => left, lefts.filter((left) => matches.has(left))],
    [R.antiJoin, (left) => left, alone],
    [
      R.fullJoin,
      ({ _tag, left, right }) => (_tag === "Both" ? 3 * left + right.n : (left ?? right.n)),
      [...pairs, ...alone, ...unwanted],
    ],
  ];
  for (const [join, of, expected] of cases) {
    const step = join(
      R.fromIterable(rights),
      (left) => left,
      ({ key }) => key,
    );
    const found = await spilling(() => R.pipe(R.fromIterable(lefts), step, checksum(of)));
    assert.deepEqual(found, both(checksumOf(expected, (n) => n)), join.name);
  }
});

test("a giant group streams, can be read twice, and cogroup still gives arrays", async () => {
  const length = 80_000;
  const keyOf = (n) => (n < 10 ? `small ${n % 2}` : "giant");
  const look = (key, values) => {
    let [count, sum] = [0, 0];
    for (const value of values) sum += value;
    for (const value of values) count += Math.sign(value + 1);
    return [key, Array.isArray(values), count, sum];
  };
  const expected = [
    ["giant", false, length - 10, (length * (length - 1)) / 2 - 45],
    ["small 0", true, 5, 20],
    ["small 1", true, 5, 25],
  ];
  const job = () => pipeOf(length, R.groupBy(keyOf), R.mapGroups(look), R.collect);
  assert.deepEqual((await spilling(job, 1e6)).map(sorted), both(expected));
  // Here it fits as a column, and would not as an array.
  assert.deepEqual(sorted(await run(job(), { memoryBytes: 1e7 })), expected);
  const lengths = R.map(([key, sides]) => [key, ...sides.map((side) => side.slice().length)]);
  const paired = pipeOf(length, R.cogroup(R.range(9, 12), keyOf, keyOf), lengths, R.collect);
  assert.deepEqual(sorted(await run(paired, { memoryBytes: 1e6 })), [
    ["giant", length - 10, 2],
    ["small 0", 5, 0],
    ["small 1", 5, 1],
  ]);
});

test("states that grow under few keys spill too", async () => {
  const lists = R.groupBy(
    (n) => n % 100,
    (n) => [`item ${n}`],
  );
  const job = () =>
    pipeOf(
      N,
      lists,
      R.reduce((a, b) => a.concat(b)),
      checksum(([, items]) => new Set(items).size),
    );
  assert.deepEqual(await spilling(job), both(N));
});

const sortKeys = {
  "spread numbers": (n) => Math.sin(n) * 10 ** (n % 40),
  "few numbers": (n) => n % 3,
  "one frequent key": (n) => (n % 10 ? 0.5 : Math.sin(n)),
  "extremes and missing values": (n) =>
    [Infinity, -Infinity, -0, 0, NaN, null, undefined, 5e-324, n][n % 9],
  "text with a long prefix": (n) => `${"é😀".repeat(n % 2 ? 30 : 2)}${(n * 7919) % 5000}`,
  tuples: (n) => [`${n % 7}`, new Date(n % 11), (n * 31) % 50 || null],
  "mixed kinds": (n) =>
    [n % 50, `${n % 50}`, [n % 5], { a: n % 5 }, BigInt(n % 50), n % 4 === 0][n % 6],
};

for (const [name, keyOf] of Object.entries(sortKeys)) {
  test(`sortBy is stable in memory and on disk, with ${name}`, async () => {
    const keys = upTo(N / 2).map(keyOf);
    for (const [order, by] of Object.entries({ asc: compare, desc: compareDescending })) {
      const expected = upTo(N / 2).sort((a, b) => by(keys[a], keys[b]));
      const sort = R.sortBy(keyOf, order);
      assert.deepEqual(await run(pipeOf(N / 2, sort, R.collect)), expected);
      const tight = { ranks: 3, memoryBytes: 60_000 };
      // After a shuffle, ties are ordered by the items, which here comes to the same.
      const before = order === "asc" ? R.distinct : R.repartition;
      assert.deepEqual(await simulate(pipeOf(N / 2, before, sort, R.collect), tight), expected);
    }
  });
}

test("sorting records by any field agrees with Array.prototype.sort", async () => {
  const field = fc.oneof(
    ...[
      fc.double(),
      fc.nat(5),
      fc.string({ unit: "binary", maxLength: 5 }),
      fc.tuple(fc.nat(2), fc.string()),
    ].map((values) => fc.array(values, { maxLength: 200, size: "max" })),
  );
  const budgets = fc.constantFrom(1, 20_000, undefined);
  await fc.assert(
    fc.asyncProperty(
      field,
      budgets,
      fc.nat(3),
      fc.boolean(),
      async (keys, memoryBytes, more, optimize) => {
        const items = keys.map((key, at) => ({ key, at }));
        const job = R.pipe(
          R.fromIterable(items),
          R.sortBy(({ key }) => key),
          R.collect,
        );
        const expected = items.toSorted((a, b) => compare(a.key, b.key));
        assert.deepEqual(await simulate(job, { ranks: 1 + more, memoryBytes, optimize }), expected);
      },
    ),
    { seed: 8, numRuns: 30 },
  );
});

test("an Ord that contradicts itself loses no item", async () => {
  let calls = 0;
  for (const contrary of [() => 1, () => -1, () => (calls++ % 3) - 1]) {
    const job = pipeOf(
      500,
      R.sortBy((n) => n, { compare: contrary }),
      R.collect,
    );
    assert.deepEqual(sorted(await run(job, { memoryBytes: 4000 })), upTo(500));
  }
});

test("a cache spills, and later runs read it from disk", async () => {
  let calls = 0;
  const make = () =>
    pipeOf(
      N,
      R.map((n) => (calls++, { n, text: `#${n}` })),
      R.cache,
    );
  await spilling(() => R.count(make()));
  const cached = make();
  calls = 0;
  const expected = upTo(N).map((n) => ({ n, text: `#${n}` }));
  assert.deepEqual(await run(R.collect(cached), { memoryBytes: 60_000 }), expected);
  assert.deepEqual(await run(R.collect(cached)), expected);
  assert.deepEqual(await simulate(R.collect(cached), { ranks: 2 }), expected);
  assert.equal(calls, N);
});

test("a keyed value that cannot be written is refused with its path", async () => {
  const job = pipeOf(
    N,
    R.groupBy(
      (n) => n,
      () => ({ call() {} }),
    ),
    R.reduce((a) => a),
    R.count,
  );
  await assert.rejects(run(job, { memoryBytes: 60_000 }), {
    code: "CANNOT_SPILL",
    message: /items\[\d+\].call is a function/,
  });
});

test("spill files have no name, are private, and are closed when a run ends or fails", async () => {
  const folder = scratch();
  for (const fails of [false, true]) {
    let seen;
    const look = () => {
      seen ??= {
        names: readdirSync(folder),
        modes: spillFiles(folder).map(({ mode }) => mode & 0o777),
      };
      if (fails) throw new Error("stop");
    };
    const job = pipeOf(N, R.distinct, R.map(look), R.count);
    const result = await withTmpdir(folder, () =>
      run(job, { memoryBytes: 60_000 }).catch(({ code }) => code),
    );
    assert.equal(result, fails ? "HANDLER_THREW" : N);
    assert.deepEqual(seen, { names: [], modes: process.platform === "linux" ? [0o600] : [] });
    assert.deepEqual(spillFiles(folder), []);
  }
});

test.run();
