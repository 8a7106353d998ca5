// Whole-process measurements, and the data that they run on.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { makeParquet } from "./workloads.js";

export const inBench = (path) => fileURLToPath(new URL(path, import.meta.url));

export const rankflow = (file, ranks, ...args) => [
  inBench("../dist/cli.js"),
  "run",
  "--ranks",
  String(ranks),
  inBench(file),
  ...args,
];

export const duckdb = (sql, folder) => [
  inBench("baselines/duckdb.js"),
  sql.replaceAll("$DIR", folder.replaceAll("'", "''")),
];

/** Runs `node ARGS…`, which prints JSON. */
export function measure(args) {
  const started = performance.now();
  const { status, output } = spawnSync(
    process.execPath,
    ["--require", inBench("peak-memory.cjs"), ...args],
    {
      stdio: ["ignore", "pipe", "inherit", "pipe"],
      encoding: "utf8",
      maxBuffer: 1 << 28,
    },
  );
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) throw new Error(`node ${args.join(" ")} failed`);
  return { seconds, megabytes: Number(output[3]) / 1024, answer: JSON.parse(output[1]) };
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The folder with the data at `scale`, which is made on first use. */
export function dataAt(scale) {
  const folder = join(process.env.BENCH_DATA ?? inBench("data"), `scale-${scale}`);
  if (!existsSync(join(folder, "complete"))) {
    console.error(`Writing about ${(1.8 * scale).toFixed(1)} GB to ${folder}`);
    execFileSync(process.execPath, [inBench("make-data.js"), folder, String(scale)]);
    measure(duckdb(makeParquet, folder));
    writeFileSync(join(folder, "complete"), "");
  }
  return folder;
}

const cellsOf = (value) =>
  Object(value) === value ? Object.values(value).flatMap(cellsOf) : [value];

function rowsOf(answer) {
  const label = (row) =>
    row.map((cell) => (typeof cell === "number" ? Number(cell.toPrecision(12)) : cell)).join();
  return (Array.isArray(answer) ? answer : [answer])
    .map(cellsOf)
    .sort((a, b) => (label(a) < label(b) ? -1 : 1));
}

/** The same rows in any order and nesting, allowing for the rounding of sums. */
export function checkAnswer(name, found, expected) {
  const [left, right] = [rowsOf(found), rowsOf(expected)];
  const near = (a, b) =>
    a === b ||
    (!(Number.isInteger(a) && Number.isInteger(b)) &&
      Math.abs(a - b) <= 1e-9 * Math.max(1, Math.abs(b)));
  if (left.length !== right.length)
    throw new Error(`${name}: ${left.length} rows, not ${right.length}`);
  left.forEach((row, at) => {
    if (
      row.length === right[at].length &&
      row.every((cell, column) => near(cell, right[at][column]))
    )
      return;
    throw new Error(`${name}: found ${JSON.stringify(row)}, expected ${JSON.stringify(right[at])}`);
  });
}

export function printRow(...cells) {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHeader(...names) {
  printRow(...names);
  printRow(...names.map(() => "---"));
}
