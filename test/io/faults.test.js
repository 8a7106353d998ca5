// Bad rows, limits, and files that change.
import { deepStrictEqual } from "node:assert";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import * as t from "io-ts";
import * as types from "io-ts-types";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fileSource } from "../../build/src/file-source.js";
import { scratch } from "../support/scratch.js";
import { attempt, everyWay, expectError, fileOf, planOf, read } from "./reading.js";

const codec = t.type({ n: t.number });

test("a bad row is named by file, line, column, expected and found, after the rows before it", async () => {
  const text = 'note,N\r\n"two\nlines",1\r\n\r\nx,abc\r\ny,3\r\n';
  for (const contents of [text, gzipSync(text), Buffer.from(`\ufeff${text}`, "utf16le")]) {
    const path = fileOf(contents);
    const { items, places, error } = await everyWay("csv", path, { codec });
    assert.is(error, `BAD_ROW ${path}:5: column "N": expected number, found "abc"`);
    assert.equal([items, places], [[{ n: 1 }], [`${path}:2`]]);
  }
});

test("line numbers hold far into a file", async () => {
  const text = `n\n${"1234567\r\n".repeat(100_000)}x\n`;
  for (const how of [{}, { ranks: 3, splitBytes: 100_001 }]) {
    assert.match((await attempt("csv", fileOf(text), { codec, ...how })).error, "input:100002:");
  }
  assert.match((await attempt("csv", fileOf(gzipSync(text)), { codec })).error, "input:100002:");
});

test("each kind of fault has its message", async () => {
  const nested = t.type({ user: t.union([t.type({ tags: t.array(t.string) }), t.null]) });
  const worded = t.type({ n: types.withMessage(t.Int, () => "count the whole ones") });
  const throwing = t.type({ n: t.refinement(t.number, (n) => n.missing.property) });
  const cases = [
    [
      "csv",
      "a,b\n1,2\n",
      codec,
      "MISSING_COLUMN",
      'input:1: there is no column "n". The columns are "a", "b".',
    ],
    [
      "csv",
      "N, n \n1,2\n",
      t.type({ N_: t.number }),
      "BAD_HEADER",
      '"N", "n" cannot be told apart',
    ],
    ["csv", "a,a\n1,2\n", undefined, "BAD_HEADER", '"a", "a"'],
    ["csv", "n,b\n1\n", codec, "BAD_ROW", "input:2: expected 2 cells, found 1"],
    ["csv", "n,b\n1,2,3\n", codec, "BAD_ROW", "expected 2 cells, found 3"],
    ["csv", 'n,b\n1,"x"y\n', codec, "BAD_ROW", "cell 2 has text after its closing quote"],
    ["csv", 'n,b\n1,x\n2,"y\n3,z\n', codec, "UNCLOSED_QUOTE", "input:3:"],
    ["csv", "n\nNA\n", codec, "BAD_ROW", "the nulls option"],
    [
      "csv",
      "n\n1.5\n",
      worded,
      "BAD_ROW",
      'column "n": expected Int, found "1.5" (count the whole ones)',
    ],
    ["csv", "n\n1\n", throwing, "CODEC_THREW", "input:2: the codec threw TypeError"],
    ["ndjson", '{"n":1}\n\n{"n":1,}', codec, "BAD_ROW", "input:3: expected JSON"],
    ["ndjson", "{}", codec, "BAD_ROW", "field n: expected number, found nothing"],
    [
      "ndjson",
      '{"user":{"tags":["a",2]}}',
      nested,
      "BAD_ROW",
      "input:1: field user.tags.1: expected string, found 2",
    ],
  ];
  for (const [format, text, row, ...parts] of cases)
    await expectError(format, text, { codec: row }, ...parts);
});

test("skipped rows are counted, and listed in source order", async () => {
  const folder = scratch({ "a.csv": 'n\n1\nx\n2\n"y\nz"\n', "b.csv": "n\n3\n4,5\n" });
  const writeTo = join(scratch(), "new", "bad.ndjson");
  const { items, notices } = await everyWay("csv", folder, {
    codec,
    options: { badRows: { writeTo } },
  });
  assert.equal(items, [{ n: 1 }, { n: 2 }, { n: 3 }]);
  assert.is(
    notices[0],
    `skipped 2 rows of ${folder}/a.csv, first at line 3: column "n": expected number, found "x"`,
  );
  assert.match(notices[1], `skipped 1 row of ${folder}/b.csv, first at line 3`);
  const listed = await read("ndjson", writeTo);
  assert.equal(
    listed.map(({ file, line, text }) => [file, line, text]),
    [
      [`${folder}/a.csv`, 3, "x"],
      [`${folder}/a.csv`, 5, '"y\nz"'],
      [`${folder}/b.csv`, 3, "4,5"],
    ],
  );
});

test("a long list of bad rows goes through disk and leaves nothing else", async () => {
  const writeTo = join(scratch(), "bad.ndjson");
  const path = fileOf(`n\n${`${"x".repeat(200)}\n1\n`.repeat(8000)}`);
  const how = { codec, options: { badRows: { writeTo } }, ranks: 2, splitBytes: 200_000 };
  assert.is((await read("csv", path, how)).length, 8000);
  const lines = (await read("ndjson", writeTo)).map(({ line }) => line);
  deepStrictEqual(
    lines,
    Array.from({ length: 8000 }, (_, i) => 2 + 2 * i),
  );
  assert.equal(fs.readdirSync(dirname(writeTo)), ["bad.ndjson"]);
});

test("the list of bad rows replaces no other file", async () => {
  const path = fileOf("n\nx\n");
  for (const writeTo of [path, fileOf("precious"), scratch()]) {
    assert.match(
      (await attempt("csv", path, { codec, options: { badRows: { writeTo } } })).error,
      /^BAD_ROWS_FILE/,
    );
  }
});

test("records past the limits are refused", async () => {
  const options = { maxRecordBytes: 10 };
  await expectError(
    "lines",
    "0123456789\r\n01234567890\n",
    { options },
    "RECORD_TOO_LARGE",
    "input:2:",
  );
  await expectError("csv", 'a\n"1234\n56789"\n', { options }, "RECORD_TOO_LARGE", "input:2:");
  const unclosed = fileOf(`a,b\n1,2\n3,"x\n${"4,5\n".repeat(700_000)}`);
  for (const splitBytes of [undefined, 300_000]) {
    const how = { splitBytes, options: { maxRecordBytes: 1 << 20, badRows: "skip" } };
    assert.match((await attempt("csv", unclosed, how)).error, /^RECORD_TOO_LARGE .*input:3:/);
  }
  const deep = (depth) => fileOf(`{"n":1,"x":${"[".repeat(depth - 1)}${"]".repeat(depth - 1)}}`);
  assert.is((await read("ndjson", deep(512), { codec, use: [] })).length, 1);
  assert.match((await attempt("ndjson", deep(513), { codec, use: [] })).error, "maxDepth");
  const wide = fileOf(`a\n1${",".repeat(400_000)}2,,\n`);
  assert.match(
    (await attempt("csv", wide, { options: { delimiter: "," } })).error,
    "expected 1 cell",
  );
});

test("a file that changes or vanishes is an error, before or while it is read", async () => {
  const text = `n\n${"1\n".repeat(300_000)}`;
  const changes = [
    [(path) => fs.truncateSync(path, 400_000), /^INPUT_CHANGED .* was cut short/],
    [(path) => fs.appendFileSync(path, "2\n"), /^INPUT_CHANGED .* grew/],
    [(path) => fs.utimesSync(path, 1, 1), /^INPUT_CHANGED .* was modified/],
  ];
  for (const [change, expected] of [...changes, [fs.rmSync, /^INPUT_MISSING/]]) {
    const path = fileOf(text);
    const plan = planOf("csv", path);
    change(path);
    assert.match((await attempt("csv", path, { plan, codec })).error, expected);
  }
  for (const [change, expected] of changes) {
    const path = fileOf(text);
    let batches = 0;
    const onBatch = () => batches++ === 0 && change(path);
    assert.match((await attempt("csv", path, { codec, onBatch })).error, expected);
  }
});

test("a large gzip file is streamed, and damage anywhere in it is an error", async () => {
  const lines = Array.from({ length: 100_000 }, (_, i) => String(Math.imul(i, 2654435761)));
  const packed = gzipSync(lines.join("\n"), { level: 1 });
  const twice = Buffer.concat([packed, gzipSync("\n"), packed, Buffer.alloc(9)]);
  deepStrictEqual(await read("lines", fileOf(twice), { splitBytes: 1000 }), [...lines, ...lines]);
  const wrongSum = Buffer.from(packed);
  wrongSum[packed.length - 6] ^= 1;
  const trailing = Buffer.concat([packed, Buffer.alloc(1), packed]);
  for (const contents of [packed.subarray(0, 200_000), wrongSum, trailing]) {
    assert.match((await attempt("lines", fileOf(contents))).error, /^BAD_GZIP/);
  }
});

test("paths give each file once, in order, through folders, links and odd names", async () => {
  const folder = scratch({
    "b/2.txt": "b2",
    "b/k=1/1.txt": "bk",
    "a (1)/x.txt": "a",
    "out/_SUCCESS": "",
  });
  fs.symlinkSync(folder, join(folder, "b/loop"));
  assert.equal(await read("lines", [join(folder, "b/2.txt"), folder]), ["a", "b2", "bk"]);
  assert.equal(await read("lines", join(folder, "a (1)/*.txt")), ["a"]);
  assert.equal(await read("lines", join(folder, "out")), []);
});

test("small files share splits, and large ones are cut for the ranks", () => {
  const small = planOf("csv", scratch(Array(200).fill("a\n1\n")), { ranks: 2 });
  assert.ok(small.splits.length > 1 && small.splits.length < 10);
  const large = fileOf("x".repeat(3 << 20));
  const continuing = (format, ranks) =>
    planOf(format, large, { ranks }).splits.map((split) => split.continues);
  assert.equal(continuing("csv", 2), [false, true, true]);
  assert.equal(continuing("lines", 2), [false, false, false]);
  assert.equal(continuing("csv", 1), [false]);
});

test("options are checked where the pipeline is written", () => {
  const wrong = [
    { delimiter: "||" },
    { delimiter: '"' },
    { columns: ["a", "a"] },
    { decimal: ";" },
    { maxDepth: 3 },
  ];
  for (const options of wrong) {
    assert.throws(
      () => fileSource("fromCsv", "csv", "x", options),
      new RegExp(`fromCsv: .*${Object.keys(options)}`),
    );
  }
});

test.run();
