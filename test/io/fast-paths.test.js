// Agreement with the general path means little if the fast one declines every row.
import { deepStrictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import * as t from "io-ts";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fileOf, read } from "./reading.js";

const ROWS = 5000;
const codec = t.type({ n: t.number, s: t.string });
const use = [
  ["n", "all"],
  ["s", "all"],
];

/** Each form is a format, the text before the rows, a row, its `s`, and options. */
const forms = {
  "quoted cells": ["csv", '"n","s"\n', (n) => `"${n}","a,""b""\nc"\n`, 'a,"b"\nc'],
  "CR LF and tabs": ["csv", "s\tother\tn\r\n", (n) => `é\t\t${n}\r\n`, "é"],
  "CR alone": ["csv", "n,s\r", (n) => `${n},x\r`, "x"],
  "quotes within cells": ["csv", "n,s\n", (n) => `${n},12" pipe\n`, '12" pipe'],
  "decimal commas": ["csv", "n;s\n", (n) => `${n},0;x\n`, "x"],
  padding: ["csv", "n, s\n", (n) => `${n}, ${n % 2 ? "x" : '"x"'}\n`, "x", { trim: "start" }],
  "blank rows and spare delimiters": ["csv", "n,s\n", (n) => `${n},x,,\n,\n\n`, "x"],
  escapes: ["ndjson", "", (n) => `{"s":"\\"\\u00e9\\ud83d\\ude00","n":${n}}\n`, '"é😀'],
  "spaces and other fields": [
    "ndjson",
    "",
    (n) => `{ "x": [{"n": null}], "n": ${n}e0, "s": "" }\r\n`,
    "",
  ],
};
for (const [name, [format, top, row, s, options]] of Object.entries(forms)) {
  test(`${format} with ${name} comes out in typed columns`, async () => {
    const numbers = Array.from({ length: ROWS }, (_, n) => n);
    const path = fileOf(top + numbers.map(row).join(""));
    let columnar = 0;
    const onBatch = ({ length, columns }) => {
      if (columns.map(({ kind }) => kind).join() === "numbers,words") columnar += length;
    };
    for (const splitBytes of [undefined, 20_001]) {
      columnar = 0;
      const items = await read(format, path, { codec, use, options, onBatch, splitBytes });
      deepStrictEqual(
        items,
        numbers.map((n) => ({ n, s })),
      );
      assert.ok(columnar >= ROWS - 10, `${columnar} rows`);
    }
  });
}

test("rows with more empty cells than one scan holds are read whole", async () => {
  for (const [cells, count] of [
    [100, 12_000],
    [200_000, 5],
  ]) {
    const rows = Array.from({ length: count }, (_, n) => ({ n, s: `s${n % 7}` }));
    const names = Array.from({ length: cells }, (_, at) => `c${at}`);
    const lines = rows.map(({ n, s }) => `${n},${",".repeat(cells)}${s}\n`);
    const path = fileOf(`n,${names},s\n${lines.join("")}`);
    deepStrictEqual(await read("csv", path, { codec, use }), rows);
  }
});

test("a split far inside a quoted cell that looks like rows is not read as rows", async () => {
  const long = "1,x\n".repeat(100_000);
  const path = fileOf(`n,s\n${"2,y\n".repeat(20_000)}3,"${long}"\n4,z\n`);
  const items = await read("csv", path, { codec, splitBytes: 150_000, ranks: 2 });
  deepStrictEqual(items.slice(19_999), [
    { n: 2, s: "y" },
    { n: 3, s: long },
    { n: 4, s: "z" },
  ]);
});

test("without WebAssembly, the general path reads everything", () => {
  const program = `
    import { explain, fileOf, read } from ${JSON.stringify(new URL("reading.js", import.meta.url))};
    delete globalThis.WebAssembly;
    const path = fileOf("a\\n1\\n");
    console.log(JSON.stringify(await read("csv", path)), explain("csv", path));`;
  const output = String(execFileSync(process.execPath, ["--input-type=module", "-e", program]));
  assert.match(output, /^\[\{"a":"1"\}\][^]*general reader, as WebAssembly cannot run/);
});

test.run();
