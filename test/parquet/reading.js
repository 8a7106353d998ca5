import assert from "node:assert/strict";
import { collect, fromParquet } from "rankflow";
import { run } from "rankflow/runtime";
import { duck, fresh } from "../write/outputs.js";

/** A file that DuckDB writes from a query. */
export async function fileOf(query, options = "") {
  const path = `${fresh()}.parquet`;
  await duck(`copy (${query}) to '${path}' (format parquet${options && `, ${options}`})`);
  return path;
}

/** The rows, which must be the same with fast paths and without. */
export async function rowsOf(path, codec, options) {
  const job = collect(fromParquet(path, codec, options));
  const quiet = { onNotice() {} };
  const rows = await run(job, quiet);
  assert.deepEqual(await run(job, { ...quiet, optimize: false }), rows);
  return rows;
}
