import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import * as O from "fp-ts/lib/Option.js";
import { parquetWriteBuffer } from "hyparquet-writer";
import * as t from "io-ts";
import { DateFromISOString, optionFromNullable, withFallback } from "io-ts-types";
import { test } from "uvu";
import { Codecs } from "rankflow";
import { duck, fresh } from "../write/outputs.js";
import { fileOf, rowsOf } from "./reading.js";

async function valueOf(sql, codec) {
  const [row] = await rowsOf(await fileOf(`select ${sql} as v`), codec && t.type({ v: codec }));
  return row.v;
}

test("each type has a natural value", async () => {
  for (const [sql, expected] of [
    ["true", true],
    ["-5::tinyint", -5],
    ["4294967295::uinteger", 4294967295],
    ["9007199254740993", 9007199254740993n],
    ["18446744073709551615::ubigint", 2n ** 64n - 1n],
    ["0.5::float", 0.5],
    ["'nan'::double", NaN],
    ["0.3::decimal(4,1)", 0.3],
    ["-0.123456789012345678::decimal(38,18)", Number("-0.123456789012345678")],
    ["chr(65279) || 'é' || chr(65533)", "\ufeffé\ufffd"],
    ["'\\xFF'::blob", Uint8Array.of(255)],
    ["date '1969-12-31'", new Date("1969-12-31")],
    ["timestamp '1969-12-31 23:59:59.9995'", new Date(-1)],
    ["timestamp_ns '2024-01-02 03:04:05.678999999'", new Date("2024-01-02T03:04:05.678Z")],
    ["time '03:04:05.06'", "03:04:05.060000"],
    ["interval '1 month 2 days 3 seconds'", { months: 1, days: 2, milliseconds: 3000 }],
    ["'00112233-4455-6677-8899-aabbccddeeff'::uuid", "00112233-4455-6677-8899-aabbccddeeff"],
    [`'{"a":["12345678901234567891"]}'::json`, { a: ["12345678901234567891"] }],
    ["null::int", null],
    ["[[1, null], [], null]", [[1, null], [], null]],
    [
      "{'a.b': 1, 'a': {'b': 2}, '__proto__': 3}",
      JSON.parse('{"a.b":1,"a":{"b":2},"__proto__":3}'),
    ],
    ["map {'__proto__': [1]}", JSON.parse('{"__proto__":[1]}')],
    ["map {1: 'a'}", new Map([[1, "a"]])],
  ]) {
    assert.deepEqual(await valueOf(sql), expected, sql);
  }
});

test("a value is read as its field's codec asks", async () => {
  const time = "timestamp '2024-01-02 03:04:05.678901'";
  for (const [sql, codec, expected] of [
    ["-9007199254740991", t.number, -9007199254740991],
    ["1000000000000000000", t.number, 1e18],
    ["5::bigint", t.Int, 5],
    ["5::bigint", t.literal(5), 5],
    ["5::int", Codecs.bigint, 5n],
    ["5::bigint", optionFromNullable(t.number), O.some(5)],
    ["null::bigint", optionFromNullable(t.number), O.none],
    ["null::bigint", t.union([t.number, t.undefined]), undefined],
    ["'x'", withFallback(t.number, 7), 7],
    ["-0.05::decimal(30,3)", t.string, "-0.050"],
    ["12345678901234567891::decimal(30,2)", Codecs.bigint, 12345678901234567891n],
    ["encode('é')", t.string, "é"],
    [time, t.string, "2024-01-02T03:04:05.678901Z"],
    [time, Codecs.bigint, 1704164645678901n],
    [time, Codecs.date, new Date("2024-01-02T03:04:05.678Z")],
    [time, DateFromISOString, new Date("2024-01-02T03:04:05.678Z")],
    ["date '2024-01-02'", t.string, "2024-01-02"],
    ["'[1]'::json", t.string, "[1]"],
    ["[1::bigint]", t.array(t.number), [1]],
    ["[1::bigint, 2]", t.tuple([t.number, t.number]), [1, 2]],
    ["[{a: 1::bigint, b: 2}]", t.array(t.union([t.type({ a: t.number }), t.null])), [{ a: 1 }]],
    ["{a: [1], b: 2}", t.partial({ c: t.number }), {}],
    ["map {1: 2::bigint}", t.record(t.string, t.number), { 1: 2 }],
  ]) {
    assert.deepEqual(await valueOf(sql, codec), expected, sql);
  }
});

test("a value that its field cannot hold exactly is a bad row", async () => {
  for (const [sql, codec, message] of [
    [
      "9007199254740993",
      t.number,
      /row 1: column "v": 9007199254740993 is too large for a number.*Codecs.bigint/,
    ],
    ["-9007199254740993", optionFromNullable(t.number), /too large for a number/],
    ["[9007199254740993]", t.array(t.number), /too large for a number/],
    ["18446744073709551615::ubigint", t.number, /too large for a number/],
    ["12345678901234567891::decimal(30,0)", undefined, /too large for a number/],
    ["'[9007199254740993]'::json", undefined, /too large for a number/],
    ["1.5::decimal(4,1)", Codecs.bigint, /1.5 is not a whole number/],
    ["'\\xFF'::blob", t.string, /not UTF-8/],
    ["'infinity'::timestamp", undefined, /beyond the years/],
    ["null::int", t.number, /column "v": expected number, found null/],
    ["5::bigint", t.string, /expected string, found 5n/],
    ["{a: 'x'}", t.type({ a: t.number }), /column "v".a: expected number, found "x"/],
  ]) {
    await assert.rejects(valueOf(sql, codec), { code: "BAD_ROW", message }, sql);
  }
});

test("every compression and both versions of the format", async () => {
  const query = `select i::int as a, i * 1000003 as b, (i % 7)::text as c, md5(i::text) as d, i / 3 as e,
    case when i % 5 = 0 then null else i % 11 end as f, i % 3 = 0 as g,
    case when i % 4 > 0 then [{x: i, y: range(i % 3)}] end as h from range(2500) t(i)`;
  const expected = await duck(query);
  for (const options of [
    ...["uncompressed", "snappy", "gzip", "brotli"].map((codec) => `compression ${codec}`),
    "compression zstd, parquet_version v2, row_group_size 2048",
  ]) {
    assert.deepEqual(await rowsOf(await fileOf(query, options)), expected, options);
  }
  await assert.rejects(rowsOf(await fileOf(query, "compression lz4")), {
    code: "UNSUPPORTED_PARQUET",
    message: /LZ4_RAW. Write it with snappy, gzip or zstd/,
  });
});

test("columns whose pages end at different rows", async () => {
  const rows = Array.from({ length: 500 }, (_, n) => ({
    n,
    text: n % 9 === 0 ? null : "x".repeat(n % 40) + n,
    flag: n % 3 === 0,
  }));
  const columnData = ["n", "text", "flag"].map((name) => ({
    name,
    data: rows.map((row) => row[name]),
  }));
  const path = fresh();
  writeFileSync(
    path,
    Buffer.from(parquetWriteBuffer({ columnData, pageSize: 70, rowGroupSize: 170 })),
  );
  assert.deepEqual(await rowsOf(path), rows);
});

test.run();
