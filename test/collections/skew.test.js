// Pipelines even out their own work. They run inside a body here, so that each rank can count its own.
import assert from "node:assert/strict";
import * as R from "rankflow";
import { spmd } from "rankflow/active";
import { simulate } from "rankflow/testing";
import { test } from "uvu";
import { seededRandom } from "../../build/runtime/random.js";
import { scratch } from "../support/scratch.js";

const upTo = (count) => Array.from({ length: count }, (_, at) => at);

/** The flow's items, sorted as text, and how many of them each rank made. */
async function counted(flow, options) {
  const job = spmd(async (comm) => {
    let work = 0;
    const texts = R.map((item) => (work++, JSON.stringify(item)))(flow);
    return { items: await comm.run(R.collect(texts)), work };
  });
  const ranks = await simulate(job, { ranks: 4, bufferBytes: 16384, ...options });
  const work = ranks.map((rank) => rank.work);
  const items = ranks[0].items.sort();
  return { items, work, skew: (Math.max(...work) * work.length) / items.length };
}

const plainJoins = {
  join: (row, found) => found.map((other) => [row, other]),
  leftJoin: (row, found) =>
    found.length > 0
      ? found.map((value) => [row, { _tag: "Some", value }])
      : [[row, { _tag: "None" }]],
  semiJoin: (row, found) => (found.length > 0 ? [row] : []),
  antiJoin: (row, found) => (found.length > 0 ? [] : [row]),
};

/** Rows are `[key, number]`. Checks the answer against a plain join. */
async function joined(name, leftKeys, rightKeys, options) {
  const [left, right] = [leftKeys, rightKeys].map((keys) => keys.map((key, at) => [key, at]));
  const held = new Map();
  for (const row of right) {
    const text = JSON.stringify(row[0]);
    if (!held.get(text)?.push(row)) held.set(text, [row]);
  }
  const expected = left
    .flatMap((row) => plainJoins[name](row, held.get(JSON.stringify(row[0])) ?? []))
    .map((item) => JSON.stringify(item));
  const keyOf = (row) => row[0];
  const flow = R[name](R.fromIterable(right), keyOf, keyOf)(R.fromIterable(left));
  const result = await counted(flow, options);
  assert.ok(result.items.join() === expected.sort().join(), `${name} ${JSON.stringify(options)}`);
  return result;
}

/** Too many to be copied whole under the tests' budget. */
const manyKeys = upTo(2500).map((n) => `key ${n}`.padEnd(40, "."));
/** The hot rows come last and together, as in a file that is sorted by key. */
const endingIn = (hot) => [...manyKeys.slice(0, 1000), ...Array(4000).fill(hot)];

for (const [name, hot] of [
  ["join", manyKeys[7]],
  ["leftJoin", null],
  ["semiJoin", manyKeys[7]],
  ["antiJoin", "absent"],
]) {
  test(`the rows of a hot key are spread over all ranks in ${name}`, async () => {
    const { skew, work } = await joined(name, endingIn(hot), manyKeys);
    assert.ok(skew < 1.25, `${work}`);
  });
}

test("without that, one rank does nearly all of it", async () => {
  assert.ok((await joined("join", endingIn(manyKeys[7]), manyKeys, { optimize: false })).skew > 3);
});

test("a key is hot too if a few rows each match many", async () => {
  const left = manyKeys.map((key, at) => (at % 80 === 0 ? "crowded" : key));
  const { skew, work } = await joined("leftJoin", left, [
    ...manyKeys,
    ...Array(400).fill("crowded"),
  ]);
  assert.ok(skew < 1.5, `${work}`);
});

test("a hot key is spread when the held side has spilled", async () => {
  for (const name of ["join", "semiJoin"]) {
    const { skew, work } = await joined(name, endingIn(manyKeys[7]), manyKeys, {
      memoryBytes: 65536,
    });
    assert.ok(skew < 1.25, `${work}`);
  }
});

test("a key whose held rows are too many to copy is still joined", async () => {
  const right = [...manyKeys, ...Array(2000).fill("crowded")];
  const { skew } = await joined("leftJoin", Array(8).fill("crowded"), right, {
    memoryBytes: 65536,
  });
  assert.equal(skew, 4);
});

test("random skewed joins agree with a plain one", async () => {
  for (let seed = 0; seed < 8; seed++) {
    const random = seededRandom(seed);
    const shape = [(n) => n, (n) => `k${n}`, (n) => [n, "x"], (n) => (n % 2 ? n + 0.5 : { n })][
      seed >> 1
    ];
    const left = upTo(2500).map(() => shape(Math.floor(random() ** 8 * 40)));
    const right = upTo(1200).map(() => shape((seed % 3) + Math.floor(random() ** 1.5 * 3000)));
    const options = { ranks: 2 + (seed % 5), seed, bufferBytes: 2048 };
    await joined(Object.keys(plainJoins)[(seed + (seed >> 2)) % 4], left, right, options);
  }
});

test("a large file among small ones is read by all ranks", async () => {
  const files = { "a.txt": "a\n", "b.txt": "line\n".repeat(20_000), "c.txt": "c\n" };
  const { skew, items, work } = await counted(R.fromFiles(scratch(files), { splitBytes: 2000 }));
  assert.equal(items.length, 20_002);
  assert.ok(skew < 1.5, `${work}`);
});

test("while one rank is held up by a slow file, the others read all the rest", async () => {
  const files = Object.fromEntries(upTo(40).map((n) => [`${100 + n}.txt`, `${n}\n`]));
  let release;
  const restRead = new Promise((resolve) => (release = resolve));
  let read = 0;
  const slowly = R.mapAsync(async (line) => {
    if (line === "0") await restRead;
    else if (++read === 39) release();
    return line;
  });
  const { items, work } = await counted(slowly(R.fromFiles(scratch(files), { splitBytes: 4 })));
  assert.equal(items.length, 40);
  assert.equal(Math.min(...work), 1);
});

test.run();
