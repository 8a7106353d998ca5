import { deepStrictEqual } from "node:assert";
import fc from "fast-check";
import * as t from "io-ts";
import * as types from "io-ts-types";
import Papa from "papaparse";
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as Codecs from "../../build/src/codecs.js";
import { agreed, check, cuts, textOf } from "./agreement.js";
import { explain, fileOf, read } from "./reading.js";

test("well-formed CSV reads as Papa Parse reads it", () => {
  const cell = textOf(["a", "é", "😀", '"', ",", ";", "\t", "\n", "\r\n", " ", "0123456789ab"], 6);
  const rows = fc.array(fc.tuple(cell, cell, cell), { maxLength: 30, size: "max" });
  const style = fc.record({
    delimiter: fc.constantFrom(",", ";", "\t", "|"),
    newline: fc.constantFrom("\n", "\r\n", "\r"),
    quotes: fc.boolean(),
  });
  return check(150, rows, style, cuts, async (data, { delimiter, newline, quotes }, cut) => {
    const text = Papa.unparse([["a", "b", "c"], ...data], { delimiter, newline, quotes });
    const options = { delimiter, blankRows: "keep" };
    const { items, error } = await agreed("csv", fileOf(text), { options }, cut);
    assert.is(error, undefined);
    deepStrictEqual(items, Papa.parse(text, { delimiter, newline, header: true }).data);
  });
});

test("any jumble of quotes, delimiters and line ends reads the same every way", () => {
  const marks = ['"', '"', '""', ",", ",", ",", "\n", "\n", "\r\n", "\r", " ", "#", "\0"];
  const cells = ["x", "é", "Total", "1", 'p,"q",r\n', "p,q,r\n", "w".repeat(29)];
  const options = fc.record(
    {
      delimiter: fc.constantFrom(",", " "),
      comment: fc.constantFrom("#", "#x"),
      trim: fc.constantFrom(true, "start"),
      quote: fc.constantFrom(false, "#"),
      blankRows: fc.constant("keep"),
      totalRow: fc.constantFrom("skip", "keep"),
      badRows: fc.constant("skip"),
    },
    { requiredKeys: [] },
  );
  const header = fc.constantFrom("a,b,c\n", "a,b,c\n", "a\n", "a,b,\r\n", "");
  const use = fc.constantFrom("all", [], [["b", "all"]]);
  const body = textOf([...marks, ...cells], 80);
  return check(500, header, body, options, use, cuts, async (head, text, given, used, cut) => {
    await agreed(
      "csv",
      fileOf(head + text),
      { options: { badRows: "skip", ...given }, use: used },
      cut,
    );
    await agreed("csv", fileOf(head + text), { options: given, use: used }, { ranks: 1 });
  });
});

const fields = [
  t.string,
  t.number,
  t.boolean,
  t.bigint,
  t.unknown,
  t.Int,
  Codecs.date,
  Codecs.bigint,
  Codecs.dateFromSeconds,
  t.union([t.number, t.null]),
  t.union([t.string, t.undefined]),
  t.union([t.number, t.string]),
  t.union([t.literal(0), t.literal(12)]),
  t.keyof({ x: null, true: null, "": null }),
  t.refinement(t.string, (text) => text.length < 3),
  t.refinement(t.number, (value) => value.toFixed(value > 1000 ? 101 : 0) !== "0"),
  types.NumberFromString,
  types.withFallback(t.number, -1),
  types.fromNullable(t.string, "none"),
  types.optionFromNullable(t.number),
];
const wrappers = [
  (a, b) => t.type({ a, b }),
  (a, b) => t.strict({ b, a }),
  (a, b) => t.partial({ a, b, absent: b }),
  (a, b) => t.readonly(t.intersection([t.type({ a }), t.partial({ b })])),
  (a, b) => t.refinement(t.type({ a, b }), (row) => row.a !== 12),
  (a, b) => t.union([t.type({ a }), t.type({ b })]),
  (a, b) => types.withFallback(t.type({ a, b }), { a: "fallback" }),
  (a) => t.record(t.string, a),
];

test("the fast path decodes cells as the general one does, errors included", () => {
  const cell = fc.constantFrom(
    ...["", '""', " ", "0", "-0", "12", "12", "-3.5", '"7"', " 8 ", "1e3", "1.234", "1234.567"],
    ...['"1,234"', '"2,5"', "9007199254740993", "0.12345678901234567", "NaN", "x", "x", "true"],
    ...["NA", "2024-02-29", "13/04/2025", "03/04/2025", '"a""b"', "é", "-", "1.", ".5"],
  );
  const rows = fc.array(fc.tuple(cell, cell, cell), { maxLength: 25, size: "max" });
  const field = fc.constantFrom(...fields);
  const codec = fc.tuple(fc.constantFrom(...wrappers), field, field).map(([of, a, b]) => of(a, b));
  const options = fc.record(
    {
      decimal: fc.constantFrom(".", ","),
      dateOrder: fc.constant("mdy"),
      nulls: fc.constantFrom(["NA"], ["12"]),
      quotedEmpty: fc.constant("text"),
      badRows: fc.constantFrom("skip", "skip", "skip", "fail"),
    },
    { requiredKeys: ["badRows"] },
  );
  const use = fc.constantFrom("all", "all", [], [["a", "all"]]);
  const delimiter = fc.constantFrom(",", ";");
  return check(600, rows, delimiter, codec, options, use, cuts, async (data, mark, ...rest) => {
    const [row, given, used, cut] = rest;
    const text = [["a", "other", "b"], ...data].map((cells) => cells.join(mark)).join("\n");
    await agreed("csv", fileOf(text), { codec: row, options: given, use: used }, cut);
  });
});

test("numbers are what Number makes of them, to the bit", () => {
  const digits = (most) => fc.stringMatching(new RegExp(`^[0-9]{1,${most}}$`));
  const sign = fc.constantFrom("", "-");
  const exponent = fc.oneof(
    fc.constant(""),
    fc.integer({ min: -30, max: 30 }).map((e) => `e${e}`),
  );
  const halfway = fc.bigInt(1n << 52n, (1n << 53n) - 1n).map((whole) => `${whole}.5`);
  const number = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value.toExponential()),
    fc.noBias(fc.bigInt(0n, 1n << 64n)).chain((whole) => {
      const text = String(whole);
      return fc
        .integer({ min: 1, max: text.length })
        .map((n) => `${text.slice(0, n)}.${text.slice(n) || 0}`);
    }),
    fc.tuple(sign, digits(10), digits(12), exponent).map(([s, a, b, e]) => `${s}${+a}.${b}${e}`),
    fc.tuple(sign, fc.maxSafeNat()).map(([s, whole]) => s + whole),
    fc.tuple(sign, digits(9)).map(([s, whole]) => s + +whole),
    halfway,
  );
  const codec = t.type({ n: t.number });
  assert.match(explain("csv", fileOf("n\n1"), { codec }), "byte scanner");
  return check(40, fc.array(number, { minLength: 400, maxLength: 400 }), async (texts) => {
    const expected = texts.map((text) => ({ n: Number(text) }));
    deepStrictEqual(await read("csv", fileOf(`n\n${texts.join("\n")}`), { codec }), expected);
    const json = texts.map((text) => `{"n":${text}}`).join("\n");
    deepStrictEqual(await read("ndjson", fileOf(json), { codec }), expected);
  });
});

test("text that is almost a number is judged alike by both paths", () => {
  const cell = textOf([..."0011223999..,,-+e ", "000", "12345678"], 8);
  const how = { codec: t.type({ n: t.number }), options: { delimiter: "|", badRows: "skip" } };
  const decimal = fc.constantFrom(".", ",", undefined);
  return check(
    100,
    fc.array(cell, { minLength: 60, maxLength: 60 }),
    decimal,
    async (cells, mark) => {
      // Good rows between the odd ones keep the fast path in use.
      const text = `n\n${cells.join(`\n${"1\n".repeat(9)}`)}`;
      await agreed("csv", fileOf(text), { ...how, options: { ...how.options, decimal: mark } }, {});
    },
  );
});

test.run();
