// Each workload on 2 ranks beside DuckDB on 2 threads, in alternating pairs, with answers checked.
// Usage: node bench/run.js [--scale 1] [--pairs 3] [--quick] [--chart FILE] [WORKLOAD…]
// --quick leaves out the runs on one rank and in plain Node.
import { writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { chartOf } from "./chart.js";
import {
  checkAnswer,
  dataAt,
  duckdb,
  inBench,
  measure,
  median,
  printHeader,
  printRow,
  rankflow,
} from "./measure.js";
import { workloads } from "./workloads.js";

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    scale: { type: "string", default: "1" },
    pairs: { type: "string", default: "3" },
    quick: { type: "boolean" },
    chart: { type: "string" },
  },
});
const unknown = positionals.find((name) => !Object.hasOwn(workloads, name));
if (unknown)
  throw new Error(`No workload "${unknown}". There are: ${Object.keys(workloads).join(", ")}`);

const folder = dataAt(Number(options.scale));
const inPlainNode = ["sales", "degrees", "join", "wordcount", "events"];
const ratios = [];

printHeader(
  "workload",
  "rankflow",
  "rival",
  "time ratio",
  "target",
  "memory",
  "memory ratio",
  "2 ranks over 1",
  "over plain Node",
);
for (const name of positionals.length > 0 ? positionals : Object.keys(workloads)) {
  const { sql, rival, target } = workloads[name];
  const ours = (ranks) => measure(rankflow(`workloads/${name}.ts`, ranks, folder));
  // Warms the compile cache and the page cache.
  ours(2);
  const rounds = Array.from({ length: Number(options.pairs) }, () => {
    const round = {
      two: ours(2),
      theirs: measure(sql ? duckdb(sql, folder) : [inBench(rival), folder]),
      one: options.quick ? undefined : ours(1),
    };
    for (const run of [round.two, round.one])
      if (run) checkAnswer(name, run.answer, round.theirs.answer);
    return round;
  });
  const of = (figure) => median(rounds.map(figure));
  const plain =
    !options.quick &&
    inPlainNode.includes(name) &&
    measure([inBench("baselines/plain.js"), name, folder]);
  if (plain) checkAnswer(`${name} in plain Node`, plain.answer, rounds[0].theirs.answer);

  const ratio = of(({ two, theirs }) => two.seconds / theirs.seconds);
  if (sql) ratios.push({ name, ratio });
  printRow(
    name,
    `${of(({ two }) => two.seconds).toFixed(2)} s`,
    `${of(({ theirs }) => theirs.seconds).toFixed(2)} s`,
    ratio.toFixed(2),
    `${target} ${ratio <= target ? "met" : "missed"}`,
    `${of(({ two }) => two.megabytes).toFixed(0)} MB`,
    of(({ two, theirs }) => two.megabytes / theirs.megabytes).toFixed(2),
    options.quick ? "" : of(({ one, two }) => one.seconds / two.seconds).toFixed(2),
    plain ? (plain.seconds / of(({ two }) => two.seconds)).toFixed(1) : "",
  );
}
if (options.chart) writeFileSync(options.chart, chartOf(ratios));
