import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import * as t from "io-ts";
import * as R from "rankflow";
import { explain, run } from "rankflow/runtime";
import { simulate } from "rankflow/testing";
import { test } from "uvu";
import { openInput, planInput } from "../../build/runtime/io/index.js";
import { decodeRuns } from "../../build/runtime/io/parquet/runs.js";
import { everywhere, failsEverywhere } from "../support/everywhere.js";
import { scratch } from "../support/scratch.js";
import { fresh } from "../write/outputs.js";
import { fileOf, rowsOf } from "./reading.js";

const { collect, fromParquet, map, pipe } = R;
const N = t.type({ n: t.number });
/** Three row groups, with a null in rows 3,001 and 5,001. */
const gappy = () =>
  fileOf(
    "select case when i in (3000, 5000) then null else i end as n, 'a' as s from range(6000) t(i)",
    "row_group_size 2048",
  );

test("row groups and files are read once each, in order, wherever splits fall", async () => {
  const directory = fresh();
  const rows = pipe(
    R.range(0, 300),
    map((n) => ({ n })),
  );
  const { files } = await run(R.writeParquet(directory, { fileBytes: 700 })(rows));
  assert.ok(files.length > 1);
  writeFileSync(`${directory}/empty.parquet`, "");
  const expected = Array.from({ length: 300 }, (_, n) => ({ n }));
  for (const splitBytes of [undefined, 50, 333]) {
    assert.deepEqual(
      await everywhere(collect(fromParquet(directory, N, { splitBytes }))),
      expected,
    );
  }
});

test("ranks share the row groups of one file", async () => {
  const sizes = pipe(
    fromParquet(await gappy()),
    R.mapPartitions((rows) => [[...rows].length]),
    R.filter((size) => size > 0),
  );
  assert.deepEqual(await simulate(collect(sizes), { ranks: 3 }), [2048, 2048, 1904]);
});

test("a bad row stops the run with its file and row, but not before a take has its rows", async () => {
  const path = await gappy();
  await assert.rejects(run(collect(fromParquet(path, N))), {
    code: "BAD_ROW",
    message: `${path}, row 3001: column "n": expected number, found null`,
  });
  assert.equal(await everywhere(pipe(fromParquet(path, N), R.take(3000), R.count)), 3000);
});

test("bad rows are counted, or listed with file, row and reason", async () => {
  const [path, writeTo] = [await gappy(), fresh()];
  const notices = [];
  const job = R.count(
    fromParquet(path, t.type({ n: t.number, s: t.string }), { badRows: { writeTo } }),
  );
  assert.equal(await simulate(job, { ranks: 3, onNotice: (notice) => notices.push(notice) }), 5998);
  assert.match(notices[0], /skipped 2 rows of .*, first at row 3001: column "n"/);
  const reason = 'column "n": expected number, found null';
  assert.deepEqual(
    readFileSync(writeTo, "utf8")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
    [3001, 5001].map((line) => ({ file: path, line, reason, text: '{"n":null,"s":"a"}' })),
  );
});

test("a handler's or a codec's error names the row", async () => {
  const path = await gappy();
  const stop = (n) => n === 3002 && assert.fail("no");
  const job = pipe(
    fromParquet(path, N, { badRows: "skip" }),
    map(({ n }) => stop(n)),
    R.count,
  );
  await failsEverywhere(job, "HANDLER_THREW", /parquet, row 3003/);
  const throwing = t.type({
    n: new t.Type("n", t.number.is, (n) => t.success(stop(Number(n))), Number),
  });
  await failsEverywhere(R.count(fromParquet(path, throwing)), "CODEC_THREW", /parquet, row 3003/);
});

test("fields find their columns as in CSV, and a missing one lists what there is", async () => {
  const path = await fileOf(`select 1 as "Unit Price", null::int as b, 3 as other`);
  const Row = t.intersection([
    t.type({ unitPrice: t.number }),
    t.partial({ b: t.number, c: t.number }),
  ]);
  assert.deepEqual(await rowsOf(path, Row), [{ unitPrice: 1 }]);
  await failsEverywhere(
    collect(fromParquet(path, N)),
    "MISSING_COLUMN",
    /there is no column "n". The columns are "Unit Price", "b", "other"/,
  );
});

test("columns that the codec does not name are not touched", async () => {
  const path = await fileOf("select 1 as n, 'needle' as s", "compression uncompressed");
  const bytes = readFileSync(path);
  bytes[bytes.indexOf("needle")] = 0xff;
  writeFileSync(path, bytes);
  assert.deepEqual(await rowsOf(path, N), [{ n: 1 }]);
  await assert.rejects(rowsOf(path), { code: "BAD_PARQUET", message: /not valid UTF-8/ });
});

test("a field that nothing uses is left unread only if it cannot be bad", async () => {
  const path =
    await fileOf(`select i as small, 9007199254740993 * (i % 2) as big, (i % 2)::text as s,
    nullif(i, 1) as gap, i - 1 as signed, i / 2 as half from range(9) t(i)`);
  const Positive = t.refinement(t.number, (n) => n >= 0);
  for (const [fields, reads, rows] of [
    [{ small: t.number, s: t.string, gap: t.union([t.number, t.null]) }, "no column", 9],
    [{ small: t.number, big: t.number }, '"big"', 5],
    [{ s: t.string, gap: t.number }, '"gap"', 8],
    [{ signed: Positive }, '"signed"', 8],
    [{ half: t.string }, '"half"', 0],
  ]) {
    const job = R.count(fromParquet(path, t.type(fields), { badRows: "skip" }));
    assert.ok(explain(job).includes(`reads ${reads} as column batches`), explain(job));
    const notices = [[], []];
    for (const [at, optimize] of [true, false].entries()) {
      assert.equal(
        await run(job, { optimize, onNotice: (notice) => notices[at].push(notice) }),
        rows,
      );
    }
    assert.deepEqual(notices[0], notices[1]);
  }
});

test("numbers and repeated text arrive as typed columns", async () => {
  const path = await fileOf("select i as n, (i % 2)::text as s from range(100) t(i)");
  const plan = planInput({ format: "parquet", paths: [path], options: {} }, 1);
  const codec = t.type({ n: t.number, s: t.string });
  const cursor = openInput(plan, codec, { fast: true, use: "all" }).read(0, 0);
  assert.deepEqual(
    cursor.next().columns.map(({ kind }) => kind),
    ["numbers", "words"],
  );
  cursor.close();
});

test("each row has objects of its own, though the file has one dictionary entry", async () => {
  const [a, b] = await rowsOf(await fileOf("select date '2024-01-01' as d from range(100)"));
  assert.notEqual(a.d, b.d);
});

test("what is not Parquet, or is cut short, says so", async () => {
  const whole = readFileSync(await gappy());
  const folder = scratch({ text: "a,b\n1,2\n", tiny: "P", cut: whole.subarray(0, -9) });
  for (const [name, message] of [
    ["text", /text is not sound Parquet: .*use fromCsv/],
    ["tiny", /does not start as/],
    ["cut", /no footer. Was it cut short/],
  ]) {
    await failsEverywhere(collect(fromParquet(`${folder}/${name}`)), "BAD_PARQUET", message);
  }
  assert.throws(() => fromParquet("a", undefined, { delimiter: "," }), /no option "delimiter"/);
});

test("a damaged byte gives rows or an error that names the file", async () => {
  const query =
    "select i as n, (i % 2)::text as s, [i, null] as l, md5(i::text) as m from range(40) t(i)";
  const path = fresh();
  let refused = 0;
  for (const options of ["compression snappy", "compression uncompressed, parquet_version v2"]) {
    const whole = readFileSync(await fileOf(query, options));
    const faults = fc.tuple(fc.nat(whole.length - 1), fc.integer({ min: 1, max: 255 }));
    for (const [at, flip] of fc.sample(faults, { seed: 3, numRuns: 150 })) {
      writeFileSync(
        path,
        whole.map((byte, place) => (place === at ? byte ^ flip : byte)),
      );
      await run(collect(fromParquet(path))).catch(({ code, message }) => {
        assert.match(code, /^(BAD_PARQUET|UNSUPPORTED_PARQUET|BAD_ROW|BAD_HEADER)$/, message);
        assert.ok(message.includes(path));
        refused++;
      });
    }
  }
  assert.ok(refused > 50);
});

test("bit-packed runs of every width", () => {
  for (let width = 1; width <= 31; width++) {
    const values = fc.sample(fc.nat(2 ** width - 1), { seed: width, numRuns: 21 });
    const bits = values.reduceRight((all, value) => (all << BigInt(width)) | BigInt(value), 0n);
    const packed = Buffer.from(bits.toString(16).padStart(6 * width, "0"), "hex").reverse();
    const [bytes, out] = [Buffer.concat([Buffer.of(7), packed]), new Int32Array(21)];
    decodeRuns(bytes, width, 2 ** width, out);
    assert.deepEqual([...out], values);
    assert.throws(() => decodeRuns(bytes, width, Math.max(...values), out), /too large/);
  }
});

test.run();
