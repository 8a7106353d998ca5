// What the tests of writers and of Parquet share.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { run } from "rankflow/runtime";
import { simulate } from "rankflow/testing";
import { scratch } from "../support/scratch.js";

let connection;

/** DuckDB's answer, as plain JavaScript values. */
export async function duck(sql) {
  const settings = { threads: "1", autoinstall_known_extensions: "false" };
  connection ??= await (await DuckDBInstance.create(":memory:", settings)).connect();
  return (await connection.runAndReadAll(sql)).getRowObjectsJS();
}

/** A path that does not exist yet, in a folder of its own. */
export const fresh = () => join(scratch(), "out");

export const ways = [
  (job) => run(job),
  (job) => simulate(job, { ranks: 2, seed: 1, bufferBytes: 64 }),
  (job) => simulate(job, { ranks: 5, seed: 2, optimize: false }),
];

/** Everything under a directory, hidden or not: a file's text, or null for a folder. */
export function contentsOf(directory) {
  const read = (path) => (statSync(path).isFile() ? readFileSync(path, "latin1") : null);
  const names = readdirSync(directory, { recursive: true }).sort();
  return Object.fromEntries(names.map((name) => [name, read(join(directory, name))]));
}

export const textOf = ({ files }) => files.map((file) => readFileSync(file, "utf8")).join("");
