// The files of apache/parquet-testing.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import * as t from "io-ts";
import Papa from "papaparse";
import { test } from "uvu";
import { Codecs } from "rankflow";
import { sharedData, withSharedData } from "../support/shared-data.js";
import { duck } from "../write/outputs.js";
import { rowsOf } from "./reading.js";

const folder = `${sharedData}/parquet-testing`;
const named = (directory, ending) =>
  readdirSync(directory).flatMap((name) =>
    name.endsWith(ending) ? [name.slice(0, -ending.length)] : [],
  );

/** The value with `change` applied to it and then to each of its parts. */
function deeply(value, change) {
  const changed = change(value);
  if (Array.isArray(changed)) return changed.map((part) => deeply(part, change));
  if (changed?.constructor !== Object) return changed;
  return Object.fromEntries(
    Object.entries(changed).map(([name, part]) => [name, deeply(part, change)]),
  );
}

withSharedData(test)("the files that have an expected CSV", async () => {
  const names = named(folder, "_expect.csv");
  assert.equal(names.length, 4);
  for (const name of names) {
    const [, ...expected] = Papa.parse(
      readFileSync(`${folder}/${name}_expect.csv`, "utf8").trimEnd(),
    ).data;
    const rows = await rowsOf(`${folder}/${name}.parquet`);
    assert.deepEqual(
      rows.map((row) => Object.values(row).map((value) => String(value ?? ""))),
      expected,
      name,
    );
  }
});

withSharedData(test)("the files that have expected JSON", async () => {
  const names = named(`${folder}/expected-hyparquet`, ".json");
  assert.equal(names.length, 10);
  // That JSON leaves out some fields that are null, and has bytes as text.
  const plain = (value) => {
    if (typeof value === "bigint") return Number(value);
    if (value instanceof Uint8Array) return Buffer.from(value).toString();
    if (value?.constructor !== Object) return value;
    return Object.fromEntries(Object.entries(value).filter(([, part]) => part !== null));
  };
  for (const name of names) {
    const expected = JSON.parse(readFileSync(`${folder}/expected-hyparquet/${name}.json`, "utf8"));
    const rows = await rowsOf(`${folder}/${name}.parquet`);
    assert.deepEqual(deeply(rows.map(Object.values), plain), deeply(expected, plain), name);
  }
});

withSharedData(test)("Spark's INT96 timestamps, one of which no Date can hold", async () => {
  const path = `${folder}/int96_from_spark.parquet`;
  const micros = [
    1704141296123456n,
    1704070800000000n,
    253402225200000000n,
    1735599600000000n,
    null,
    9089380393200000000n,
  ];
  assert.deepEqual(
    await rowsOf(path, t.type({ a: t.union([Codecs.bigint, t.null]) })),
    micros.map((count) => ({ a: count && count * 1000n })),
  );
  await assert.rejects(rowsOf(path), {
    code: "BAD_ROW",
    message: /row 6: column "a": .*Codecs.bigint/,
  });
  assert.deepEqual(
    await rowsOf(path, undefined, { badRows: "skip" }),
    micros.slice(0, 5).map((count) => ({ a: count && new Date(Number(count / 1000n)) })),
  );
});

withSharedData(test)("every other file reads as DuckDB reads it", async () => {
  const names = named(folder, ".parquet").filter((name) => name !== "int96_from_spark");
  assert.equal(names.length, 21);
  // DuckDB gives a map as its entries, and an empty one is then not told from an empty list.
  const isEntry = (part) =>
    part?.constructor === Object && Object.keys(part).join() === "key,value";
  const plain = (value) => {
    if (value instanceof Uint8Array) return [...value];
    if (!Array.isArray(value) || !value.every(isEntry)) return value;
    return Object.fromEntries(value.map((entry) => [entry.key, entry.value]));
  };
  for (const name of names) {
    const path = `${folder}/${name}.parquet`;
    assert.deepEqual(
      deeply(await rowsOf(path), plain),
      deeply(await duck(`from '${path}'`), plain),
      name,
    );
  }
});

test.run();
