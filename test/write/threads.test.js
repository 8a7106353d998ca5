import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "uvu";
import { outputOf, rankflowRun } from "../support/programs.js";
import { scratch } from "../support/scratch.js";

test("compiled writers on threads, and a failure among them", () => {
  const folder = scratch();
  assert.equal(
    outputOf(rankflowRun(["test/programs/writing.ts", folder])),
    "UNWRITABLE_VALUE 6000 6000 6000 true\n",
  );
  assert.deepEqual(readdirSync(folder), ["csv", "ndjson", "parquet"]);
  assert.deepEqual(
    readdirSync(`${folder}/csv`).slice(1),
    [0, 1, 2, 3].map((key) => `partition=${key}`),
  );
  assert.deepEqual(readdirSync(`${folder}/ndjson`).slice(1), [
    "utc_day=1970-01-01",
    "utc_day=1970-01-02",
  ]);
});

test.run();
