// Small files that other systems have misread. Each is read with a split at every byte.
import { deepStrictEqual } from "node:assert";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import * as t from "io-ts";
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as Codecs from "../../build/src/codecs.js";
import { scratch } from "../support/scratch.js";
import { attempt, everyWay, expectError, expectItems, fileOf, read } from "./reading.js";

const A = { codec: t.type({ a: t.number }) };

test("a split at a record's start neither drops nor repeats it", () =>
  expectItems("ndjson", '{"a":1}\n{"a":2}\n', A, [{ a: 1 }, { a: 2 }]));

test("line ends inside quotes belong to the cell", async () => {
  await expectItems("csv", 'k,v\n"c\nd\n",3\nh,4\n', {}, [
    { k: "c\nd\n", v: "3" },
    { k: "h", v: "4" },
  ]);
  await expectItems("csv", 'a,b\n1,"x\n2,y\n3,z"\n4,w\n', A, [{ a: 1 }, { a: 4 }]);
});

test("a quote inside an unquoted cell is a character", () =>
  expectItems("csv", 'a,b\n1,12" pipe\n2,x\n', {}, [
    { a: "1", b: '12" pipe' },
    { a: "2", b: "x" },
  ]));

test("no carriage return is stray or lost", async () => {
  await expectItems("lines", "a\r\nb\r\n", {}, ["a", "b"]);
  await expectItems("lines", "a\r\rb\n\r\r\r\nc\r\r", {}, ["a", "", "b", "", "", "c", ""]);
  await expectItems("csv", 's\n"A\r\nB"\n', {}, [{ s: "A\r\nB" }]);
  await expectItems("csv", "id\r\r\n1\r\r\n2\r\r\n", {}, [{ id: "1" }, { id: "2" }]);
  await expectItems("csv", "a\r1\r2", A, [{ a: 1 }, { a: 2 }]);
});

test("a character across a split is intact", () =>
  expectItems("lines", "é語😀\n😀語é\n", {}, ["é語😀", "😀語é"]));

test("a last row longer than the buffer, with no line end, is read whole", async () => {
  const long = "x".repeat(300);
  await expectItems("lines", `a\n${long}`, {}, ["a", long]);
  await expectItems("csv", `s\n"${long}"`, {}, [{ s: long }]);
  const huge = "y".repeat(3_000_000);
  deepStrictEqual(await read("csv", fileOf(`s\na\n${huge}`)), [{ s: "a" }, { s: huge }]);
});

test("a byte-order mark is not part of the first name or line", async () => {
  await expectItems("lines", "\ufeffa\n\ufeffb", {}, ["a", "\ufeffb"]);
  await expectItems("csv", '\ufeff"a"\n1\n', A, [{ a: 1 }]);
  await expectItems("ndjson", '\ufeff{"a":1}\n', A, [{ a: 1 }]);
  await expectItems("lines", "\ufeff", {}, []);
});

test("each file has its own column order, and some have no rows", async () => {
  const files = { 1: "a,b\n1,2\n", 2: "", 3: "a,b\n", 4: "b,a\n4,3\n", 5: "\n\n", 6: "b,a" };
  const { items, error } = await everyWay("csv", scratch(files), A);
  deepStrictEqual([error, items], [undefined, [{ a: 1 }, { a: 3 }]]);
});

test("every gzip member is read, and a truncated one is an error", async () => {
  const members = Buffer.concat([gzipSync("a\n1\n"), gzipSync("2\n")]);
  await expectItems("csv", members, A, [{ a: 1 }, { a: 2 }]);
  await expectError("csv", members.subarray(0, -3), A, "BAD_GZIP", "incomplete");
});

test("a large whole number is exact, or refused", async () => {
  const line = '{"id":9007199254740993}\n';
  for (const id of [t.bigint, Codecs.bigint]) {
    await expectItems("ndjson", line, { codec: t.type({ id }) }, [{ id: 9007199254740993n }]);
  }
  const asNumber = { codec: t.type({ id: t.number }) };
  await expectError("ndjson", line, asNumber, "input:1: field id: 9007199254740993", "bigint");
  await expectError("ndjson", line, { ...asNumber, use: [] }, "too large");
  await expectItems("ndjson", '{"id":9007199254740994}', asNumber, [{ id: 9007199254740994 }]);
  await expectError("csv", "id\n9007199254740993\n", asNumber, 'input:2: column "id"', "too large");
});

test("text stays text", () =>
  expectItems("csv", "zip\n01220\nNA\n 7 \n", { codec: t.type({ zip: t.string }) }, [
    { zip: "01220" },
    { zip: "NA" },
    { zip: " 7 " },
  ]));

test("a path that exists is not taken for a glob", async () => {
  const folder = scratch({ "[a].csv": "literal", "a.csv": "matched" });
  assert.equal(await read("lines", join(folder, "[a].csv")), ["literal"]);
  assert.equal(await read("lines", join(folder, "[ab].csv")), ["matched"]);
});

test("markers and checksums in a directory are skipped", async () => {
  const folder = scratch({ _SUCCESS: "x", ".part.crc": "x", "_temporary/p": "x", part: "row" });
  for (const path of [folder, join(folder, "*"), join(folder, "**/*")]) {
    assert.equal(await read("lines", path), ["row"]);
  }
  assert.equal(await read("lines", join(folder, "_S*")), ["x"]);
});

test("a path or glob that matches nothing is an error", async () => {
  const folder = scratch({ "a.txt": "" });
  for (const path of [join(folder, "b.txt"), join(folder, "*.csv"), scratch(), "", []]) {
    assert.match((await attempt("lines", path)).error, /^NO_INPUT /);
  }
});

test.run();
