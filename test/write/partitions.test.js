import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, relative } from "node:path";
import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { test } from "uvu";
import { root } from "../support/programs.js";
import { duck, fresh, textOf, ways } from "./outputs.js";

const { pipe, fromIterable, map, range, writeCsv, writeLines, writeNdjson, writeParquet } = R;
const upTo = (count) => Array.from({ length: count }, (_, n) => n);

async function foldersOf(items, options) {
  const directory = fresh();
  const { files } = await run(writeNdjson(directory, options)(fromIterable(items)));
  return files.map((file) => relative(directory, dirname(file)));
}

test("files keep the flow's order through unions, sorts and many parts", async () => {
  const flow = pipe(
    range(0, 300),
    R.sortBy((n) => -n),
    R.union(range(300, 900)),
    R.mapAsync(async (n) => String(n)),
  );
  const expected = [...upTo(300).reverse(), ...upTo(900).slice(300)].map(String);
  for (const way of ways) {
    const directory = fresh();
    const { files } = await way(writeLines(directory, { fileBytes: 200 })(flow));
    assert.ok(files.length > 10);
    assert.deepEqual(await run(R.collect(R.fromFiles(directory))), expected);
  }
});

test("rows that a join sends are all written", async () => {
  const pairs = R.join(
    range(0, 4000),
    (n) => n,
    (n) => n,
  )(range(0, 4000));
  for (const way of ways) {
    const { files } = await way(writeCsv(fresh())(pairs));
    const found = await duck(`select column_2::int as n from '${files[0]}' order by 1`);
    assert.deepEqual(
      found.map(({ n }) => n),
      upTo(4000),
    );
  }
});

test("each partition has its rows, in order, in one file", async () => {
  const lines = pipe(range(0, 500), map(String));
  for (const way of ways) {
    const { files } = await way(writeLines(fresh(), { partitionBy: (line) => line % 7 })(lines));
    assert.deepEqual(
      files.map((file) => [dirname(file).split("/").at(-1), readFileSync(file, "utf8")]),
      upTo(7).map((key) => [
        `partition=${key}`,
        upTo(500)
          .filter((n) => n % 7 === key)
          .map((n) => `${n}\n`)
          .join(""),
      ]),
    );
  }
});

test("no key leads out of the directory, and DuckDB gets each key back", async () => {
  const keys = [
    ...["..", ".", "../../x", "/etc", "a/b", "a\\b", "C:", "", " ", "_x", ".x", "x.", "a=b", "%41"],
    ...["a", "A", "é", "e\u0301", "É", "東京", "😀", "\n", "*", "null", "NULL", null],
    ...["__HIVE_DEFAULT_PARTITION__", "__proto__"],
  ];
  const rows = keys.map((key, n) => ({ n, key }));
  for (const writer of [writeCsv, writeNdjson, writeParquet]) {
    const directory = fresh();
    const job = writer(directory, { partitionBy: (row) => row.key })(fromIterable(rows));
    const { files } = await ways[1](job);
    assert.deepEqual(readdirSync(dirname(directory)), ["out"]);
    assert.ok(files.every((file) => dirname(dirname(file)) === directory));
    const folded = files.map((file) => file.normalize("NFD").toLowerCase());
    assert.equal(new Set(folded).size, keys.length);
    const glob = `${directory}/*/part*.${files[0].split(".").at(-1)}`;
    const found = await duck(`select "partition" as key from '${glob}' order by n`);
    assert.deepEqual(
      found.map(({ key }) => key),
      keys,
    );
  }
});

test("days are UTC days, and a record gives named levels", async () => {
  const times = ["2024-03-01T00:30+01:00", new Date("2024-03-01T23:59:59.999Z"), -1, null];
  assert.deepEqual(await foldersOf(times, { partitionByDay: (time) => time }), [
    "utc_day=1969-12-31",
    "utc_day=2024-02-29",
    "utc_day=2024-03-01",
    "utc_day=__HIVE_DEFAULT_PARTITION__",
  ]);
  const options = { partitionByDay: () => 0, partitionBy: (n) => ({ big: n > 1, n: BigInt(n) }) };
  assert.deepEqual(await foldersOf([2], options), ["utc_day=1970-01-01/big=true/n=2"]);
});

test("a key that cannot be a folder is refused", async () => {
  const cases = [
    [{ partitionBy: () => [1] }, /gave an array/],
    [{ partitionBy: () => ({ a: {} }) }, /gave an object/],
    [{ partitionBy: () => ({}) }, /no fields/],
    [{ partitionBy: () => ({ "../a": 1 }) }, /cannot name a partition/],
    [{ partitionBy: () => ({ _a: 1 }) }, /cannot name a partition/],
    [{ partitionBy: () => "x".repeat(300) }, /too long/],
    [{ partitionBy: () => "\ud800" }, /half a surrogate/],
    [{ partitionBy: (n) => (n === 1 ? { a: 1 } : { b: 1 }) }, /by a and others by b/],
    [{ partitionByDay: () => "03/04/2025" }, /partitionByDay gave '03\/04\/2025'/],
    [{ partitionByDay: () => new Date(NaN) }, /Invalid Date/],
  ];
  for (const [options, message] of cases) {
    await assert.rejects(foldersOf([1, 2], options), { code: "BAD_PARTITION_KEY", message });
  }
  await assert.rejects(foldersOf([null], { partitionBy: (row) => row.a }), {
    code: "HANDLER_THREW",
    message: /writeNdjson partitionBy handler/,
  });
});

test("there may be more partitions than file handles", () => {
  const directory = fresh();
  const program = `import * as R from "rankflow"; import { simulate } from "rankflow/testing";
    const job = R.writeNdjson(process.argv[1], { partitionBy: (n) => n % 300 })(R.range(0, 900));
    await simulate(job, { ranks: 2 });`;
  const script = 'ulimit -n 64 && exec "$0" --input-type=module -e "$1" "$2"';
  const args = ["-c", script, process.execPath, program, directory];
  const { status, stderr } = spawnSync("sh", args, { cwd: root, encoding: "utf8" });
  assert.deepEqual([status, stderr], [0, ""]);
  assert.equal(readdirSync(directory).length, 301);
  assert.equal(textOf({ files: [`${directory}/partition=7/part-00000.ndjson`] }), "7\n307\n607\n");
});

test.run();
