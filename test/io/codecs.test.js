import { deepStrictEqual } from "node:assert";
import fc from "fast-check";
import * as t from "io-ts";
import * as types from "io-ts-types";
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as Codecs from "../../build/src/codecs.js";
import { attempt, expectError, expectItems, explain, fileOf, read } from "./reading.js";

const nullable = (codec) => t.union([codec, t.null]);

async function cells(field, texts, options) {
  const path = fileOf(["k|v", ...texts.map((text) => `k|${text}`)].join("\n"));
  const how = { codec: t.type({ v: field }), options };
  const items = await read("csv", path, how);
  deepStrictEqual(await read("csv", path, { ...how, fast: false }), items);
  return items.map(({ v }) => v);
}

test("a cell is read as its field asks", async () => {
  const cases = [
    [t.number, ["007", " -1.5 ", ".5", "NaN", "-Infinity"], [7, -1.5, 0.5, NaN, -Infinity]],
    [t.boolean, ["TRUE", "false", "Yes", "0"], [true, false, true, false]],
    [t.bigint, ["-9007199254740993", "1,234,567"], [-9007199254740993n, 1234567n]],
    [t.union([t.number, t.bigint]), ["1", "9007199254740993"], [1, 9007199254740993n]],
    [t.union([t.string, t.number]), ["1", "x", ""], [1, "x", ""]],
    [t.union([t.literal(1), t.literal("01"), t.literal(true)]), ["1", "true"], [1, true]],
    [nullable(t.number), ["", " ", '""', "1"], [null, null, null, 1]],
    [nullable(t.string), ["", " ", '""', "NA"], [null, " ", null, "NA"]],
    [
      nullable(t.string),
      ["", '""', "NA"],
      [null, "", null],
      { quotedEmpty: "text", nulls: ["NA"] },
    ],
    [t.string, ["", "NA"], ["", "NA"], { nulls: ["NA"] }],
    [t.union([t.number, t.undefined]), ["", "1"], [undefined, 1]],
    [Codecs.dateFromSeconds, ["1.5"], [new Date(1500)]],
    [types.NumberFromString, ["0x10"], [16]],
    [types.DateFromISOString, ["1970-01-01T00:00:01Z"], [new Date(1000)]],
    [types.withFallback(t.number, -1), ["2", "x", ""], [2, -1, -1]],
    [types.fromNullable(t.number, 0), ["2", ""], [2, 0]],
    [types.optionFromNullable(t.number), ["2", ""], [{ _tag: "Some", value: 2 }, { _tag: "None" }]],
  ];
  for (const [field, texts, expected, options] of cases) {
    deepStrictEqual(await cells(field, texts, options), expected);
  }
});

test("what is not a number is not made into one", async () => {
  for (const text of ["", "0x10", "1_000", "1 2", "1,2,3", "1.2.3", "12abc", "-", "e5", "1e"]) {
    const { error } = await attempt("csv", fileOf(`k|n\nk|${text}`), {
      codec: t.type({ n: t.number }),
    });
    assert.match(error, 'input:2: column "n": expected number, found');
  }
});

test("rows that have the same date do not share a Date", async () => {
  const [first, second] = await cells(Codecs.date, ["2024-01-31", "2024-01-31"]);
  assert.ok(first !== second && +first === +second);
});

test("a CSV row has only the codec's columns, and optional ones may be absent", async () => {
  const codec = t.intersection([t.type({ a: t.number }), t.partial({ b: t.string, c: t.number })]);
  await expectItems("csv", "x,b,a\n0,,1\n0,y,2\n", { codec }, [{ a: 1 }, { a: 2, b: "y" }]);
  const { notices } = await attempt("csv", fileOf("a,b\n1,x"), { codec });
  assert.match(notices[0], 'found no column for "c"');
});

test("a codec need not be a plain record", async () => {
  const circle = t.type({ kind: t.literal("circle"), radius: t.number });
  const label = t.type({ kind: t.literal("label"), text: t.string });
  const { items } = await attempt("csv", fileOf("kind,radius,text\ncircle,2,\nlabel,,7\n"), {
    codec: t.union([t.exact(circle), t.exact(label)]),
  });
  deepStrictEqual(items, [
    { kind: "circle", radius: 2 },
    { kind: "label", text: "7" },
  ]);
  await expectItems("csv", "a,b\n1,2\n", { codec: t.record(t.string, t.number) }, [{ a: 1, b: 2 }]);
  const keys = { name: "keys", decode: (row) => t.success(Object.keys(row).join()) };
  await expectItems("csv", "a,b\n1,2\n", { codec: keys }, ["a,b"]);
  await expectItems("ndjson", '{"a":1}', { codec: keys }, ["a"]);
  await expectItems("ndjson", '1\n"é"\nnull\n["é😀"]', {}, [1, "é", null, ["é😀"]]);
  await expectError(
    "csv",
    "a\n1",
    { codec: { delimiter: ";" } },
    "BAD_CODEC",
    "Options come third",
  );
});

test("a codec that only looks built in still runs", async () => {
  const plain = t.type({ a: t.number });
  const disguised = (validate) =>
    new t.InterfaceType("x", plain.is, validate, t.identity, plain.props);
  const doubling = (row) => t.success({ a: 2 * row.a });
  for (const codec of [disguised(doubling), types.withValidate(plain, doubling)]) {
    await expectItems("csv", "a\n2\n", { codec }, [{ a: 4 }]);
    await expectItems("ndjson", '{"a":2}', { codec }, [{ a: 4 }]);
  }
  const codec = disguised(t.type({ a: t.Int }).validate);
  await expectError("ndjson", '{"a":2.5}', { codec, use: [] }, "expected Int");
});

test("ordinary codecs take the scanner that builds only what is used", () => {
  const codec = t.type({
    maybe: t.union([t.string, t.undefined]),
    fallback: types.withFallback(t.number, 0),
    kind: t.keyof({ x: null }),
    n: t.Int,
  });
  for (const [format, text] of [
    ["csv", "maybe,fallback,kind,n\n"],
    ["ndjson", "{}"],
  ]) {
    assert.match(
      explain(format, fileOf(text), { codec, use: [["n", "all"]] }),
      /scanner that builds n$/,
    );
  }
});

test("NDJSON items keep undeclared properties when used whole, however many lines have them", async () => {
  const rows = Array.from({ length: 3000 }, (_, a) => (a < 100 ? { a } : { é: [a, "語😀"], a }));
  const path = fileOf(rows.map((row) => JSON.stringify(row)).join("\n"));
  deepStrictEqual(await read("ndjson", path, { codec: t.type({ a: t.number }) }), rows);
});

test("the rule for large numbers holds at any depth, and only where the codec says", async () => {
  const Tree = t.recursion("Tree", () => t.type({ id: t.bigint, below: t.array(Tree) }));
  const text = '{"id":1,"below":[{"id":-9007199254740993,"below":[]}]}';
  await expectItems("ndjson", text, { codec: Tree }, [
    { id: 1n, below: [{ id: -9007199254740993n, below: [] }] },
  ]);
  const codec = t.type({ ns: t.array(t.number) });
  await expectError(
    "ndjson",
    '{"ns":[0.12345678901234567,9007199254740993]}',
    { codec },
    "field ns.1:",
  );
  const other = '{"ns":[100000000000000000000000],"s":"9007199254740993","x":9007199254740993}';
  await expectItems("ndjson", other, { codec }, [JSON.parse(other)]);
});

test("the exported codecs round-trip, and compose with io-ts", () => {
  const Row = t.type({ at: Codecs.date, ms: Codecs.dateFromMilliseconds, id: Codecs.bigint });
  const roundTrips = fc.property(fc.date({ noInvalidDate: true }), fc.bigInt(), (at, id) => {
    const row = { at, ms: at, id };
    deepStrictEqual(Row.decode(JSON.parse(JSON.stringify(Row.encode(row)))).right, row);
  });
  fc.assert(roundTrips, { seed: 7 });
  const recent = fc.date({ min: new Date(0), max: new Date(4e12), noInvalidDate: true });
  const parses = fc.property(
    fc.noBias(recent),
    (at) => +Codecs.date.decode(at.toISOString()).right === +at,
  );
  fc.assert(parses, { seed: 7, numRuns: 1000 });
  for (const text of [
    "2023-02-29",
    "2024-13-01",
    "2024-01-01T24:00",
    "2024-01-01T10:00:60Z",
    "1",
    "",
  ]) {
    assert.is(Codecs.date.decode(text)._tag, "Left", text);
  }
  const positive = Codecs.bigint.pipe(t.refinement(t.bigint, (n) => n > 0n));
  assert.equal([positive.decode("2").right, positive.decode("-2")._tag], [2n, "Left"]);
  assert.is(Codecs.bigint.decode(2 ** 53)._tag, "Left");
});

test.run();
