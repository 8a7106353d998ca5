import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import Papa from "papaparse";
import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { simulate } from "rankflow/testing";
import { test } from "uvu";
import { duck, fresh, textOf, ways } from "./outputs.js";

const { pipe, fromIterable, writeCsv, writeLines, writeNdjson, writeParquet } = R;
const holds = (arbitraries, check, numRuns = 40) =>
  fc.assert(fc.asyncProperty(...arbitraries, check), { seed: 7, numRuns });
const write = (items, writer, options, ranks = 3) =>
  simulate(writer(fresh(), options)(fromIterable(items)), { ranks });

const text = fc.oneof(
  fc.string({ unit: "binary", maxLength: 6 }),
  fc.string({ unit: fc.constantFrom(...`a1,;"' =-\t\r\n\\é😀\ufeff`), maxLength: 5 }),
  fc.string({ minLength: 60, maxLength: 90 }),
);
const record = (fields) => fc.record(fields, { noNullPrototype: true });

test("numbers are written as String writes them, and -0 keeps its sign", async () => {
  const decimals = fc.tuple(fc.integer(), fc.nat(7)).map(([n, places]) => n / 10 ** places);
  const edges = [-0, 0, 2 ** 31, 2 ** 31 - 1e-4, 1e-4, 1e-5, 1e21, 0.1 + 0.2, NaN, -Infinity];
  const numbers = [
    ...edges,
    ...fc.sample(fc.oneof(fc.double(), decimals), { seed: 1, numRuns: 2e4 }),
  ];
  const written = await write(
    numbers.map((n) => ({ n })),
    writeCsv,
  );
  const expected = numbers.map((n) => (Object.is(n, -0) ? "-0" : String(n)));
  assert.deepEqual(textOf(written).split("\n"), ["n", ...expected, ""]);
});

test("CSV spells each kind of value", async () => {
  const row = { s: 'a"b', e: "", n: null, u: undefined, b: true, i: 2n ** 70n, d: new Date(5) };
  assert.equal(
    textOf(await write([row], writeCsv)),
    's,e,n,u,b,i,d\n"a""b","",,,true,1180591620717411303424,1970-01-01T00:00:00.005Z\n',
  );
});

test("Papa Parse and DuckDB read any text back from CSV", () =>
  holds(
    [
      fc.array(record({ a: text, b: text }), { minLength: 1 }),
      fc.constantFrom(",", ";", "\t", "|"),
    ],
    async (rows, delimiter) => {
      const written = await write(rows, writeCsv, { delimiter, escapeFormulas: false });
      const options = { header: true, delimiter, newline: "\n" };
      assert.deepEqual(Papa.parse(textOf(written).slice(0, -1), options).data, rows);
      const settings = `delim='${delimiter}', quote='"', escape='"', new_line='\\n', header=true,
        auto_detect=false, columns={a:'text', b:'text'}, allow_quoted_nulls=false`;
      assert.deepEqual(await duck(`from read_csv('${written.files[0]}', ${settings})`), rows);
    },
  ));

test("formulas are escaped in cells and names, and numbers are left alone", async () => {
  const cells = ["=1+1", "+a", "-a", "@a", "\t1", " =a", "'=a", "'a", "-1.5", "a;=1", -3];
  assert.deepEqual(
    textOf(
      await write(
        cells.map((c) => ({ "=h": c })),
        writeCsv,
      ),
    ).split("\n"),
    [
      ...[
        "'=h",
        "'=1+1",
        "'+a",
        "'-a",
        "'@a",
        `"'\t1"`,
        "' =a",
        "''=a",
        "'a",
        "-1.5",
        '"a;=1"',
        "-3",
        "",
      ],
    ],
  );
});

test("columns follow the flow's first row at any rank count", async () => {
  const rows = Array.from({ length: 60 }, (_, n) =>
    n === 0 ? { a: `x,\n"${n}`, b: n } : { b: n, a: `x,\n"${n}` },
  );
  for (const way of ways) {
    const [csv, gz, parquet] = await way(
      R.all(
        [writeCsv(fresh()), writeCsv(fresh(), { gzip: true }), writeParquet(fresh())].map((to) =>
          to(fromIterable(rows)),
        ),
      ),
    );
    assert.equal(textOf(csv), `a,b\n${rows.map(({ b }) => `"x,\n""${b}",${b}\n`).join("")}`);
    assert.equal(gunzipSync(readFileSync(gz.files[0])).toString(), textOf(csv));
    const found = await duck(`from '${parquet.files[0]}'`);
    assert.deepEqual([found, Object.keys(found[0])], [rows, ["a", "b"]]);
  }
});

test("tuples, class instances and the columns option", async () => {
  class Point {
    x = 1;
  }
  const csv = async (rows, options) => textOf(await write(rows, writeCsv, options));
  assert.equal(await csv([["a", 1]]), "column_1,column_2\na,1\n");
  assert.equal(await csv([["a", 1]], { columns: ["word", "n"] }), "word,n\na,1\n");
  assert.equal(await csv([new Point(), { y: 2 }], { columns: ["y", "x"] }), "y,x\n,1\n2,\n");
  assert.equal(await csv([{}], { columns: ["constructor", "a"] }), "constructor,a\n,\n");
  assert.equal(await csv([JSON.parse('{"__proto__":1,"\\"];`":2}')]), '__proto__,"""];`"\n1,2\n');
});

test("NDJSON is what JSON.stringify gives, where that is exact", () =>
  holds([fc.array(fc.jsonValue({ stringUnit: "binary" }))], async (items) => {
    const lines = textOf(await write(items, writeNdjson))
      .split("\n")
      .slice(0, -1);
    assert.deepEqual(
      lines.map((line) => JSON.parse(line)),
      structuredClone(items),
    );
  }));

test("NDJSON has bigints, dates and -0, and leaves undefined fields out", async () => {
  const item = { u: undefined, i: 2n ** 63n + 1n, d: new Date(0), z: -0, l: new URL("a:b") };
  assert.equal(
    textOf(await run(writeNdjson(fresh())(fromIterable([item])))),
    '{"i":9223372036854775809,"d":"1970-01-01T00:00:00.000Z","z":-0,"l":"a:b"}\n',
  );
});

test("lines read back as they were, whatever the file starts with", async () => {
  for (const first of ["", "\ufeffa", "a\0b\0", "PAR1\x15", "BZh91AY&SY", "é\u2028"]) {
    for (const gzip of [false, true]) {
      const { files } = await write([first, "x", ""], writeLines, { gzip });
      assert.deepEqual(await run(R.collect(R.fromFiles(files))), [first, "x", ""]);
    }
  }
});

const nullable = (arbitrary) => fc.option(arbitrary, { freq: 3 });
const valuesOfOneType = (depth) =>
  fc.oneof(
    fc.constantFrom(
      text,
      fc.oneof(fc.double(), fc.constantFrom(0, -0, 1)),
      fc.boolean(),
      fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
      fc.date({ min: new Date(-1e13), max: new Date(1e13), noInvalidDate: true }),
    ),
    ...(depth === 0
      ? []
      : [
          valuesOfOneType(depth - 1).map((of) => fc.array(nullable(of), { maxLength: 3 })),
          fc
            .tuple(valuesOfOneType(depth - 1), valuesOfOneType(depth - 1))
            .map(([x, y]) => record({ x: nullable(x), y: nullable(y) })),
        ]),
  );

test("DuckDB reads any rows back from Parquet", () =>
  holds(
    [
      valuesOfOneType(3).chain((of) => fc.array(record({ v: nullable(of) }), { minLength: 1 })),
      fc.boolean(),
    ],
    async (rows, gzip) => {
      const { files } = await write(rows, writeParquet, { gzip });
      // The client drops a byte-order mark at the start of a string.
      const expected = structuredClone(rows);
      const strip = (part) => {
        for (const [name, value] of Object.entries(part ?? {})) {
          if (typeof value === "string") part[name] = value.replace(/^\ufeff+/, "");
          else if (typeof value === "object") strip(value);
        }
        return part;
      };
      assert.deepEqual(strip(await duck(`from '${files[0]}'`)), strip(expected));
    },
    150,
  ));

test("Parquet keeps -0 among zeros, and NaN under a filter", async () => {
  const rows = [...Array(200).fill({ z: 0, n: 1 }), { z: -0, n: NaN }];
  const { files } = await write(rows, writeParquet);
  assert.deepEqual(await duck(`from '${files[0]}' where n > 5`), [{ z: -0, n: NaN }]);
});

test("DuckDB finds every value under a filter, in repeated and in distinct columns", async () => {
  const words = ["", "a", "é", "\uffff", "😀", "x".repeat(70), null];
  const row = (n) => ({
    n,
    few: n % 9 ? n % 5 : null,
    word: words[n % 7],
    own: `${words[n % 6]}${n}`,
  });
  const rows = Array.from({ length: 5000 }, (_, n) => row(n));
  const file = `'${(await write(rows, writeParquet)).files[0]}'`;
  assert.deepEqual(await duck(`from ${file}`), rows);
  const wanted = [
    ["few", 0],
    ["few", 4],
    ["own", "😀4"],
    ...words.slice(0, 6).map((word) => ["word", word]),
  ];
  for (const [name, value] of wanted) {
    const found = await duck(`from ${file} where ${name} = '${value}'`);
    assert.deepEqual(
      found,
      rows.filter((one) => one[name] === value),
    );
  }
});

test("all Parquet files have one schema, though only the last row shows it", async () => {
  const rows = Array.from({ length: 50 }, (_, n) => ({ n, tags: n < 49 ? [] : [{ at: 1n }] }));
  for (const way of ways) {
    const directory = fresh();
    await way(writeParquet(directory, { fileBytes: 100 })(fromIterable(rows)));
    const types = await duck(`select distinct type, count(*) > 5 as many
      from parquet_schema('${directory}/*.parquet') where name = 'at' group by 1`);
    assert.deepEqual(types, [{ type: "INT64", many: true }]);
    assert.deepEqual(await duck(`from '${directory}/*.parquet'`), rows);
  }
});

test("a row that is changed after it is given is written as it was", async () => {
  function* reused(n) {
    const row = { list: [n], at: new Date(0) };
    for (; row.list.length < 3; row.list.push(n), row.at.setTime(1)) yield row;
  }
  const { files } = await run(pipe(R.range(0, 1), R.flatMap(reused), writeParquet(fresh())));
  assert.deepEqual(await duck(`from '${files[0]}'`), [
    { list: [0], at: new Date(0) },
    { list: [0, 0], at: new Date(1) },
  ]);
});

test("DuckDB reads every format without being told anything, gzipped and in many files", async () => {
  const row = (n) => ({ id: BigInt(n), name: `a, "${n}"`, half: n + 0.5, odd: n % 2 === 1 });
  const rows = pipe(R.range(0, 3000), R.map(row));
  const expected = Array.from({ length: 3000 }, (_, n) => row(n));
  for (const writer of [writeCsv, writeNdjson, writeParquet]) {
    for (const options of [{ singleFile: true }, { fileBytes: 9000 }]) {
      for (const gzip of [false, true]) {
        const directory = fresh();
        const written = await simulate(writer(directory, { ...options, gzip })(rows), { ranks: 3 });
        assert.equal(written.files.length === 1, options.singleFile === true);
        assert.equal(written.rows, 3000);
        const glob = written.files[0].replace("00000", "*");
        assert.deepEqual(await duck(`from '${glob}'`), expected);
      }
    }
  }
});

test("an empty flow gives an output that reads as empty", async () => {
  for (const way of ways) {
    for (const [writer, options] of [
      [writeCsv, { columns: ["a", "b"] }],
      [writeCsv, { gzip: true }],
      [writeNdjson, { gzip: true }],
      [writeParquet, { columns: ["a"] }],
    ]) {
      const { files, rows } = await way(writer(fresh(), options)(R.range(0, 0)));
      assert.deepEqual([rows, files.length, await duck(`from '${files[0]}'`)], [0, 1, []]);
    }
    const directory = fresh();
    assert.deepEqual(await way(writeParquet(directory)(R.range(0, 0))), { files: [], rows: 0 });
    assert.deepEqual(readdirSync(directory), ["_rankflow.json"]);
  }
});

test("what cannot be written exactly is refused, with its place, and nothing is left", async () => {
  const cycle = {};
  cycle.self = cycle;
  class Secret {
    #value = 1;
    get value() {
      return this.#value;
    }
  }
  const cases = [
    [writeLines, [1], /must be a string, not a number/],
    [writeLines, ["a\nb"], /line end.*\n {2}in the item 'a\\nb'/],
    [writeLines, ["a\r"], /line end/],
    [writeLines, ["\ud83d"], /half a surrogate/],
    [writeNdjson, [{ a: [1, { b: NaN }] }], /field a\[1\]\.b: JSON has no NaN/],
    [writeNdjson, [[undefined]], /cannot hold undefined/],
    [writeNdjson, [undefined], /cannot hold undefined/],
    [writeNdjson, [{ m: new Map() }], /field m: .*instance of Map/],
    [writeNdjson, [new Secret()], /instance of Secret/],
    [writeNdjson, [{ f() {} }], /field f: .*a function/],
    [writeNdjson, [{ "\udc00": 1 }], /half a surrogate/],
    [writeNdjson, [cycle], /contains itself/],
    [writeCsv, [{ a: { b: 1 } }], /field a: a CSV cell cannot hold an object/],
    [writeCsv, [{ a: [1] }], /cannot hold an array/],
    [writeParquet, [{ a: 2n ** 63n }], /field a: .*64 bits/],
    [writeParquet, [{ a: [new Set()] }], /field a\[0\]: .*instance of Set/],
    [writeParquet, [{ a: {} }], /without fields/],
    [writeParquet, [cycle], /contains itself/],
    ...[writeCsv, writeParquet].flatMap((writer) => [
      [writer, ["text"], /must be a record or a tuple, not a string/],
      [writer, [new Map()], /not an instance of Map/],
      [writer, [{ "": 1 }], /name cannot be empty/],
      [writer, [{}], /must have a field/],
      [writer, [{ "\ud800": 1 }], /half a surrogate/],
    ]),
    ...[writeCsv, writeNdjson, writeParquet].flatMap((writer) => [
      [writer, [{ a: new Date(NaN) }], /field a: the Date is invalid/],
      [writer, [{ a: "x\ud800" }], /field a: .*half a surrogate/],
      [writer, [{ a: Symbol() }], /a symbol/],
    ]),
  ];
  for (const [writer, items, message] of cases) {
    const directory = fresh();
    const job = pipe(
      R.range(0, 1),
      R.flatMap(() => items),
      writer(directory),
    );
    await assert.rejects(run(job), { code: "UNWRITABLE_VALUE", message });
    assert.deepEqual(readdirSync(dirname(directory)), []);
  }
});

test("rows that do not fit together are refused, also when different ranks have them", async () => {
  const cases = [
    [writeCsv, [{ a: 1 }, { b: 1 }], /fields "a" and another "b".*columns option/],
    [writeCsv, [{ a: 1 }, { a: 1, b: 1 }], /fields "a" and another "a", "b"/],
    [writeCsv, [[1], [1, 2]], /"column_1" and another "column_1", "column_2"/],
    [writeCsv, [{ b: 1 }], /columns option lacks "b"/, { columns: ["a"] }],
    [writeCsv, [[1, 2]], /has 1 names, but the tuple has 2/, { columns: ["a"] }],
    [writeParquet, [{ a: 1 }, { b: 1 }], /fields "a" and another "b"/],
    [writeParquet, [{ a: [1] }, { a: ["1"] }], /field a\[0\]: .*both number and string/],
    [writeParquet, [{ a: { x: 1 } }, { a: { y: 1 } }], /field a: one value has the fields/],
  ];
  for (const [writer, items, message, options] of cases) {
    for (const way of ways) {
      const job = writer(fresh(), options)(fromIterable(items));
      await assert.rejects(way(job), { code: "MIXED_ROWS", message });
    }
  }
});

test("options are checked where the pipeline is written", () => {
  assert.throws(() => writeCsv(undefined), /writeCsv: the directory must be a path/);
  assert.throws(() => writeLines(""), /must be a path/);
  assert.throws(() => writeNdjson("out", { columns: ["a"] }), /no option "columns"/);
  assert.throws(() => writeCsv("out", { columns: ["a", "a"] }), /different names/);
  assert.throws(() => writeCsv("out", { partitionBy: "a" }), /must be a function/);
  assert.throws(() => writeCsv("out", { singleFile: true, fileBytes: 1 }), /not both/);
  assert.throws(() => R.withSideInput(writeCsv("out")(R.range(0, 1))), /cannot be a side input/);
});

test.run();
