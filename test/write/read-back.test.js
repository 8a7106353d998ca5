import assert from "node:assert/strict";
import { copyFileSync, cpSync, symlinkSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { simulate } from "rankflow/testing";
import { test } from "uvu";
import { everywhere } from "../support/everywhere.js";
import { scratch } from "../support/scratch.js";
import { contentsOf, fresh } from "./outputs.js";

const { Codecs, collect, fromCsv, fromIterable, writeCsv } = R;
const fixture = fileURLToPath(new URL("fixtures/v1", import.meta.url));
const fixtureRows = [{ kind: "a", text: "=1+1" }];
const read = (...args) => everywhere(collect(fromCsv(...args)));
const holds = (arbitraries, check) =>
  fc.assert(fc.asyncProperty(...arbitraries, check), { seed: 11, numRuns: 60 });

const pieces = [..."a1,;|\"' =-+@#\t\r\n\0é😀\ufeff", "sep=", "Total", "1,234"];
const text = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 4 });

async function roundTrip(rows, writer, reader, codec, options) {
  const directory = fresh();
  await simulate(writer(directory, options)(fromIterable(rows)), { ranks: 2 });
  assert.deepEqual(await run(collect(reader(directory, codec))), rows);
}

test("any text under any names reads back from CSV", () =>
  holds(
    [
      fc.uniqueArray(text.filter(Boolean), { minLength: 1, maxLength: 3 }),
      fc.array(fc.array(text, { minLength: 3, maxLength: 3 })),
      fc.record({
        delimiter: fc.constantFrom(",", ";", "\t", "|"),
        gzip: fc.boolean(),
        escapeFormulas: fc.boolean(),
      }),
    ],
    (names, cells, options) => {
      const rows = cells.map((row) => Object.fromEntries(names.map((name, at) => [name, row[at]])));
      return roundTrip(rows, writeCsv, fromCsv, undefined, options);
    },
  ));

test("typed rows read back from every format", () => {
  const fields = {
    s: [t.string, text],
    n: [t.number, fc.double({ noNaN: true, noDefaultInfinity: true })],
    b: [t.boolean, fc.boolean()],
    i: [Codecs.bigint, fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })],
    d: [Codecs.date, fc.date({ noInvalidDate: true })],
  };
  const each = (make) =>
    Object.fromEntries(Object.entries(fields).map(([name, pair]) => [name, make(...pair)]));
  const Row = t.type(each((codec) => t.union([codec, t.null])));
  const row = fc.record(
    each((_, values) => fc.option(values, { freq: 3 })),
    { noNullPrototype: true },
  );
  return holds([fc.array(row)], async (rows) => {
    await roundTrip(rows, writeCsv, fromCsv, Row);
    await roundTrip(rows, R.writeNdjson, R.fromNdjson, Row);
    await roundTrip(rows, R.writeParquet, R.fromParquet, Row);
    await roundTrip(rows, R.writeParquet, R.fromParquet);
  });
});

test("rows that would be guessed at in another file are all kept", async () => {
  const Maybe = t.union([t.string, t.null]);
  await roundTrip(
    [{ a: null }, { a: "" }, { a: " " }, { a: null }],
    writeCsv,
    fromCsv,
    t.type({ a: Maybe }),
  );
  const rows = [
    { a: "x", n: 1.234 },
    { a: null, n: NaN },
    { a: "", n: -Infinity },
    { a: "Total", n: 5 },
  ];
  await roundTrip(rows, writeCsv, fromCsv, t.type({ a: Maybe, n: t.number }), { delimiter: ";" });
});

test("escapes are undone however the output is named", async () => {
  const link = fresh();
  symlinkSync(`${fixture}/kind=a`, link);
  for (const path of [
    fixture,
    `${fixture}/*/*.csv`,
    `${fixture}/kind=a`,
    `${fixture}/kind=a/part-00000.csv`,
    link,
  ]) {
    assert.deepEqual(await read(path), fixtureRows);
    assert.deepEqual(await read(path, t.type({ text: t.string })), [{ text: "=1+1" }]);
  }
});

test("escapes are undone nowhere else", async () => {
  const [elsewhere, copy, unescaped] = [scratch(), fresh(), fresh()];
  const escaped = [{ kind: "a", text: "'=1+1" }];
  copyFileSync(`${fixture}/kind=a/part-00000.csv`, `${elsewhere}/part-00000.csv`);
  assert.deepEqual(await read(elsewhere), escaped);
  cpSync(fixture, copy, { recursive: true });
  copyFileSync(`${fixture}/kind=a/part-00000.csv`, `${copy}/kind=a/part-00001.csv`);
  assert.deepEqual(await read(copy), [...fixtureRows, ...escaped]);
  await run(writeCsv(unescaped, { escapeFormulas: false })(fromIterable(escaped)));
  assert.deepEqual(await read(unescaped), escaped);
});

test("a part that was saved again is guessed at, and still unescaped", async () => {
  const copy = fresh();
  cpSync(fixture, copy, { recursive: true });
  writeFileSync(`${copy}/kind=a/part-00000.csv`, "kind,text\r\na,'=1+1\r\n");
  assert.deepEqual(await read(copy), fixtureRows);
});

test("version 1 of the marker is written as it always was, and can be overwritten", async () => {
  const copy = fresh();
  cpSync(fixture, copy, { recursive: true });
  const options = { overwrite: true, delimiter: ";", partitionBy: ({ kind }) => ({ kind }) };
  await run(writeCsv(copy, options)(fromIterable(fixtureRows)));
  assert.deepEqual(contentsOf(copy), contentsOf(fixture));
});

test("a newer or damaged marker is not guessed at", async () => {
  for (const [marker, message] of [
    ['{"version":2}', /has version 2.*Upgrade rankflow/],
    ['{"version":1,"format":"csv","files":[]}', /is damaged/],
    ["null", /is damaged/],
    ["{", /cannot be read/],
  ]) {
    const folder = scratch({ "_rankflow.json": marker, "part-00000.csv": "a\n1\n" });
    await assert.rejects(read(folder), { code: "BAD_MARKER", message });
  }
});

test.run();
