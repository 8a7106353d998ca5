import { deepStrictEqual } from "node:assert";
import fc from "fast-check";
import * as t from "io-ts";
import * as types from "io-ts-types";
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as Codecs from "../../build/src/codecs.js";
import { agreed, check, cuts } from "./agreement.js";
import { explain, fileOf } from "./reading.js";

const skipping = { badRows: "skip" };

test("the scanner takes and refuses what JSON.parse does", () => {
  const value = fc.jsonValue({
    maxDepth: 3,
    stringUnit: fc.constantFrom(...'a"\\/\n\té😀', "\ud800"),
  });
  const edits = [
    ...'{}[]",:\\ \t01.-+eEutn\0\x1f\x7f',
    "",
    "\\u00e9",
    "\\ud83d\\ude00",
    "\\u12",
    '"a":1,',
  ];
  const line = fc
    .tuple(
      value,
      value,
      fc.option(fc.tuple(fc.nat(), fc.nat(1), fc.constantFrom(...edits)), { freq: 3 }),
    )
    .map(([a, other, edit]) => {
      const characters = [...JSON.stringify({ other, a })];
      if (edit) characters.splice(edit[0] % characters.length, edit[1], edit[2]);
      return characters.join("");
    });
  const how = { codec: t.type({ a: t.unknown }), use: [["a", "all"]], options: skipping };
  assert.match(explain("ndjson", fileOf("{}"), how), "byte scanner");
  const good = Array(8).fill('{"a":0}');
  return check(120, fc.array(line, { minLength: 30, maxLength: 30 }), async (odd) => {
    const lines = odd.flatMap((text) => [...good, text]);
    const expected = lines.flatMap((text) => {
      try {
        const parsed = JSON.parse(text);
        return t.UnknownRecord.is(parsed) ? [parsed.a] : [];
      } catch {
        return [];
      }
    });
    const { items } = await agreed("ndjson", fileOf(lines.join("\n")), how, {});
    deepStrictEqual(
      items.map(({ a }) => a),
      expected,
    );
  });
});

/** Each is a codec, and JSON that it mostly accepts. */
const LEAVES = [
  [t.string, ['"x"', '""', '"é\\n\\u00e9"', '"a rather long piece of text"', '"\\ud800"']],
  [t.number, ["1", "-0", "2.5e-3", "9007199254740992", "0.30000000000000004", "1e400"]],
  [t.boolean, ["true", "false"]],
  [t.unknown, ["null", "[1]", "9007199254740993"]],
  [t.Int, ["3", "4", "4.5"]],
  [t.keyof({ x: null, y: null }), ['"x"', '"y"', '"z"']],
  [t.union([t.literal(0), t.literal("x")]), ["0", "-0", '"x"']],
  [t.union([t.string, t.null, t.undefined]), ['"x"', "null"]],
  [t.union([t.number, t.bigint]), ["1", "12345678901234567890"]],
  [t.bigint, ["1", "9007199254740993"]],
  [Codecs.date, ['"2024-01-31T10:00:00Z"']],
  [types.withFallback(t.number, -1), ["1", '"x"']],
  [types.optionFromNullable(t.string), ["null", '"x"']],
  [t.tuple([t.number]), ["[1]", "[1,2]"]],
];
const STRAYS = ["null", '"s"', "7", "[]", "{}", "9007199254740993"];
const NAMES = ["a", "b", "a-longer-name-é"];

const recordOf = (field) =>
  fc.tuple(fc.nat(3), field, field, field).map(([kind, ...parts]) => {
    const [a, b, c] = parts.map(({ codec }, i) => ({ [NAMES[i]]: codec }));
    const codec = [
      () => t.type({ ...a, ...b, ...c }),
      () => t.strict({ ...a, ...b, ...c }),
      () => t.partial({ ...a, ...b, ...c }),
      () => t.intersection([t.type(a), t.partial({ ...b, ...c })]),
    ][kind]();
    const write = (pick) => {
      const members = parts.map(
        (part, i) => `"${NAMES[i]}":${pick(25) ? part.write(pick) : STRAYS[pick(6)]}`,
      );
      if (!pick(8)) members.splice(pick(3), 1);
      if (!pick(8)) members.splice(pick(3), 0, pick(4) ? '"extra" : [{"a":1}]' : members[0]);
      if (!pick(8)) members.reverse();
      return `{${members.join(pick(4) ? "," : " , ")}}`;
    };
    return { codec, write };
  });

const { record } = fc.letrec((tie) => ({
  leaf: fc
    .constantFrom(...LEAVES, ...LEAVES.slice(0, 3), ...LEAVES.slice(0, 3))
    .map(([codec, texts]) => ({
      codec,
      write: (pick) => texts[pick(texts.length)],
    })),
  array: tie("field").map(({ codec, write }) => ({
    codec: t.array(codec),
    write: (pick) => `[${Array.from({ length: pick(3) }, () => write(pick))}]`,
  })),
  nullable: tie("record").map(({ codec, write }) => ({
    codec: t.union([codec, t.null]),
    write: (pick) => (pick(3) ? write(pick) : "null"),
  })),
  field: fc.oneof(
    { maxDepth: 2 },
    { arbitrary: tie("leaf"), weight: 5 },
    tie("array"),
    tie("nullable"),
    tie("record"),
  ),
  record: recordOf(tie("field")),
}));

const { use } = fc.letrec((tie) => ({
  use: fc.oneof({ maxDepth: 3 }, fc.constant("all"), { arbitrary: tie("some"), weight: 3 }),
  some: fc.uniqueArray(fc.tuple(fc.constantFrom(...NAMES, ...NAMES, "extra"), tie("use")), {
    selector: ([name]) => name,
    maxLength: 3,
  }),
}));

test("the fast path decodes as the general one does, for any codec and use", () => {
  const choices = fc.noBias(fc.array(fc.nat(9999), { minLength: 97, maxLength: 97 }));
  const options = fc.constantFrom(skipping, skipping, {});
  return check(
    600,
    record,
    use,
    choices,
    options,
    cuts,
    async ({ codec, write }, used, list, given, cut) => {
      let next = 0;
      const pick = (below) => list[next++ % list.length] % below;
      const text = Array.from({ length: 12 }, () => write(pick)).join(pick(2) ? "\n" : " \r\n\n");
      await agreed("ndjson", fileOf(text), { codec, use: used, options: given }, cut);
    },
  );
});

test("a key that differs from the line before's by one character is read for what it is", async () => {
  const good = '{"id":1,"user":{"a":2,"a-key-of-some-length" :3},"a":4,"x":{"a":5}}';
  const how = { codec: t.type({ a: t.number }), use: [["a", "all"]], options: skipping };
  const lines = [...good].flatMap((_, at) =>
    ["", "a", '"', ":", " ", "\\"].flatMap((edit) => [
      ...Array(8).fill(good),
      good.slice(0, at) + edit + good.slice(at + 1),
    ]),
  );
  const expected = lines.flatMap((text) => {
    try {
      return [JSON.parse(text).a].filter((a) => typeof a === "number");
    } catch {
      return [];
    }
  });
  const { items } = await agreed("ndjson", fileOf(lines.join("\n")), how, {});
  deepStrictEqual(
    items.map(({ a }) => a),
    expected,
  );
});

test.run();
