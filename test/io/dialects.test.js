// One table, saved as different programs and people save it.
import { deepStrictEqual } from "node:assert";
import { gzipSync } from "node:zlib";
import * as t from "io-ts";
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as Codecs from "../../build/src/codecs.js";
import { scratch } from "../support/scratch.js";
import { attempt, expectError, expectItems, explain, fileOf, read } from "./reading.js";

const codec = t.type({ firstName: t.string, day: Codecs.date, amount: t.number });
const rows = [
  { firstName: "Zoë", day: new Date("2024-01-31T00:00Z"), amount: 1234.5 },
  { firstName: "Al €", day: new Date("2024-02-03T00:00Z"), amount: -2000 },
];
const clean = "firstName,day,amount\nZoë,2024-01-31,1234.5\nAl €,2024-02-03,-2000\n";
const utf16 = (text) => Buffer.from(text, "utf16le");
const windows1252 = (text) => Buffer.from(text.replaceAll("€", "\x80"), "latin1");
const withCells = (mark, ...cells) =>
  [
    ["firstName", "day", "amount"],
    ["Zoë", ...cells.slice(0, 2)],
    ["Al €", ...cells.slice(2)],
  ]
    .map((row) => row.join(mark))
    .join("\n");

const sameTable = {
  "UTF-16 with tabs": utf16(`\ufeff${clean.replaceAll(",", "\t")}`),
  "big-endian UTF-16": utf16(`\ufeff${clean}`).swap16(),
  "UTF-16 with no mark": utf16(clean),
  "UTF-16 in gzip": gzipSync(utf16(`\ufeff${clean}`)),
  "Windows-1252": windows1252(clean),
  "Windows-1252 in gzip": gzipSync(windows1252(clean)),
  bars: clean.replaceAll(",", "|"),
  "a sep= line": `sep=:\r\n${clean.replaceAll(",", ":")}`,
  "spaces after commas": clean.replaceAll(",", ", ").replace(" 1234.5", ' "1,234.5"'),
  "other header spellings": clean.replace("firstName,day,amount", " First Name ,DAY,Amount"),
  "a title": `Sales, by "day\n,,\n# exported today\n\n${clean}`,
  "blank rows": `${clean.replace("\nAl", "\n\n , ,\n   \nAl")},,\n,,\n`,
  "a delimiter after each row": clean.replaceAll("\n", ",\n"),
  "a delimiter after data rows only": clean.replace(/(\d)\n/g, "$1,\n"),
  "decimal commas": withCells(";", "31.01.2024", "1.234,5", "03.02.2024", "-2.000"),
  "thousands commas": withCells(",", "1/31/2024", '"1,234.5"', "2/3/2024", '"(2,000)"'),
  "spaces in numbers": withCells(";", "31/01/2024", "1\u00a0234,5", "03/02/2024", "−2 000"),
  "month names": withCells("\t", "31 Jan 2024", "1.2345E+03", "February 3, 2024", "2'000-"),
  "times and zones": withCells(",", "2024/01/30 7:00 PM -05:00", "+1234.50", "20240203", "-2e3"),
};
for (const [name, contents] of Object.entries(sameTable)) {
  test(`reads a table with ${name}`, () => expectItems("csv", contents, { codec }, rows));
}

test("each file of a folder gets its own guesses", async () => {
  const files = Object.values(sameTable);
  deepStrictEqual(
    await read("csv", scratch(files), { codec }),
    files.flatMap(() => rows),
  );
});

test("without a codec, the delimiter and header are found by the table's regularity", async () => {
  const expected = [
    { a: "1,5", b: "x" },
    { a: "2,5", b: "y" },
  ];
  const table = "a;b\n1,5;x\n2,5;y\n";
  for (const above of ["", "Report\n\n", "Sales report;\n;\n", "# one\n# two\n"]) {
    await expectItems("csv", above + table, {}, expected);
  }
  await expectItems("csv", "name\nx;y\nz;w\n", {}, [{ name: "x;y" }, { name: "z;w" }]);
  await expectItems("csv", ",a\n0,x\n", {}, [{ column_1: "0", a: "x" }]);
});

test("a header named __proto__ stays a field", async () => {
  const [row] = await read("csv", fileOf("__proto__,constructor\n1,2\n"));
  assert.is(JSON.stringify(row), '{"__proto__":"1","constructor":"2"}');
});

test("files with many different headers are read without a codec", async () => {
  const files = Array.from({ length: 10 }, (_, i) => `c${i % 7},x\n${i},${i}\n`);
  const expected = files.map((_, i) => ({ [`c${i % 7}`]: `${i}`, x: `${i}` }));
  deepStrictEqual(await read("csv", scratch(files)), expected);
});

test("one column of decimal commas is read, though no semicolon shows the dialect", async () => {
  const how = { codec: t.type({ n: t.number }) };
  await expectItems("csv", "n\n1,5\n-2\n1.000,25\n", how, [{ n: 1.5 }, { n: -2 }, { n: 1000.25 }]);
  await expectError("csv", "n\n1,234\n", how, "AMBIGUOUS_VALUE", "decimal");
  await expectError("csv", "n\n1\n2\n3,4\n", how, "BAD_ROW", "delimiter option");
});

test("what is ambiguous names the option that settles it, even when bad rows are skipped", async () => {
  const n = t.type({ n: t.number });
  const d = t.type({ d: Codecs.date });
  const total = "k,n\nx,1\nTotal,1\n,\n";
  const cases = [
    ['n\n"1,234"\n', n, "decimal", ",", [{ n: 1.234 }], ".", [{ n: 1234 }]],
    ["n;k\n1.234;x\n", n, "decimal", ",", [{ n: 1234 }], ".", [{ n: 1.234 }]],
    [
      "d\n03/04/2025\n",
      d,
      "dateOrder",
      "dmy",
      [{ d: new Date("2025-04-03") }],
      "mdy",
      [{ d: new Date("2025-03-04") }],
    ],
    [
      "d\n1/31/60\n2-Feb-24\n",
      d,
      "firstYear",
      1950,
      [{ d: new Date("1960-01-31") }, { d: new Date("2024-02-02") }],
      2000,
      [{ d: new Date("2060-01-31") }, { d: new Date("2024-02-02") }],
    ],
    [total, n, "totalRow", "skip", [{ n: 1 }], "keep", [{ n: 1 }, { n: 1 }]],
  ];
  for (const [text, row, option, one, asOne, other, asOther] of cases) {
    await expectError(
      "csv",
      text,
      { codec: row, options: { badRows: "skip" } },
      "AMBIGUOUS_VALUE",
      option,
    );
    await expectItems("csv", text, { codec: row, options: { [option]: one } }, asOne);
    await expectItems("csv", text, { codec: row, options: { [option]: other } }, asOther);
  }
  await expectItems("csv", "k,n\nTotal,1\n\nx,2\n", { codec: n }, [{ n: 1 }, { n: 2 }]);
  await expectError(
    "csv",
    "d\n13/04/2025\n04/13/2025\n03/04/2025",
    { codec: d },
    ":4:",
    "dateOrder",
  );
});

test("options overrule the guesses", async () => {
  const cases = [
    [
      "x\n# no\n1 2\n",
      { columns: ["a", "b"], delimiter: " ", skipLines: 1, comment: "#" },
      "1",
      "2",
    ],
    ["D.C., USA;2\n", { columns: ["a", "b"], delimiter: ";" }, "D.C., USA", "2"],
    ['a,b\n"1,2"\n', { quote: false }, '"1', '2"'],
    ["a,b\n'1,''',2\n", { quote: "'" }, "1,'", "2"],
    ["a, b\n1 , 2\n", { trim: false }, "1 ", " 2"],
    ['a,b\n 1 , " 2" \n', { trim: true }, "1", " 2"],
    ["a,b\n,\n", { blankRows: "keep" }, "", ""],
    [Buffer.from("a|b\n\x95\x5c|\x83\x7c\n", "latin1"), { encoding: "shift_jis" }, "表", "ポ"],
    [Buffer.from("a,b\n\xc4\xe0,\xb8\n", "latin1"), { encoding: "windows-1251" }, "Да", "ё"],
  ];
  for (const [text, options, a, b] of cases)
    await expectItems("csv", text, { options }, [{ a, b }]);
});

test("bytes that are not text are refused where they stand", async () => {
  const bytes = (text) => Buffer.from(text, "latin1");
  await expectError(
    "lines",
    bytes("ok\n\xcf\xf0\xe8\xe2\xe5\xf2\n"),
    {},
    "BAD_ENCODING",
    "input:2:",
  );
  await expectError("lines", bytes("caf\xc3\xa9\ncaf\xe9\n"), {}, "BAD_ENCODING", "input:2:");
  await expectError("lines", bytes("caf\xc3\n"), {}, "BAD_ENCODING");
  await expectError(
    "lines",
    bytes("caf\xe9\n"),
    { options: { encoding: "utf-8" } },
    "BAD_ENCODING",
  );
  await expectError("lines", bytes("a\n\x95\n"), { options: { encoding: "sjis" } }, "input:2:");
  await expectError("lines", utf16("\ufeffa\nb\ud800\n"), {}, "BAD_ENCODING", "input:2:");
  await expectError("lines", utf16("\ufeffa\nb").subarray(0, -1), {}, "BAD_ENCODING");
  await expectError("csv", bytes("\xcf\xf0\xe8\xe2\n1\n"), {}, "BAD_ENCODING", "header");
  await expectError("csv", bytes("PK\x03\x04rest"), {}, "NOT_TEXT", "Excel");
  await expectError("lines", "a", { options: { encoding: "klingon" } }, "no encoding");
});

test("Windows-1252 is recognised however late its first accent comes, and is reported", async () => {
  const path = fileOf(windows1252(`${"plain\n".repeat(40_000)}café €\n`));
  for (const splitBytes of [undefined, 50_000]) {
    const { items, notices } = await attempt("lines", path, { splitBytes });
    assert.is(items.at(-1), "café €");
    assert.equal(notices, [`${path}: guessed the encoding windows-1252`]);
  }
});

test("every guess can be seen", async () => {
  const text = `Title\n${sameTable["decimal commas"].replace("firstName", "First name")}`;
  const path = fileOf(gzipSync(windows1252(text)));
  assert.is(
    explain("csv", path, { codec, use: [["amount", "all"]] }),
    `${path}: gzip, encoding windows-1252 (guessed), delimiter ";", header on line 2, ` +
      'firstName is column "First name", day has the day first, amount has decimal commas\n' +
      "byte scanner that builds amount",
  );
  assert.match(
    (await attempt("csv", path, { codec })).notices.join(),
    "took line 2 for the header",
  );
});

test.run();
