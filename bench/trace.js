// What tracing costs: whole runs with --trace against the same without, in alternating pairs.
// With CHECKOUT, a built copy of the project that lacks the hooks, untraced runs of that and of this.
// Usage: node bench/trace.js [PAIRS] [WORKLOAD,…] [SCALE] [CHECKOUT]
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import {
  checkAnswer,
  dataAt,
  measure,
  median,
  printHeader,
  printRow,
  rankflow,
} from "./measure.js";

const TARGET = 1.05;
const RANKS = 2;
const [pairs = 15, names = "sales,degrees", scale = 1, checkout] = process.argv.slice(2);
const data = dataAt(Number(scale));
const folder = mkdtempSync(join(tmpdir(), "rankflow-trace-"));

function compare(label, base, other, target) {
  const expected = measure(base).answer;
  checkAnswer(label, measure(other).answer, expected);
  const times = Array.from({ length: Number(pairs) }, (_, pair) => {
    // Each goes first in turn, so that neither always finds the machine as the other left it.
    const order = pair % 2 === 0 ? [base, other] : [other, base];
    const seconds = order.map((args) => measure(args).seconds);
    return pair % 2 === 0 ? seconds : seconds.reverse();
  });
  const ratios = times.map(([a, b]) => b / a).sort((a, b) => a - b);
  const quartiles = [0.25, 0.75].map((at) => ratios[Math.floor(at * ratios.length)].toFixed(2));
  const medians = [0, 1].map((side) => `${median(times.map((pair) => pair[side])).toFixed(3)} s`);
  printRow(label, ...medians, median(ratios).toFixed(3), quartiles.join(" to "), target);
}

try {
  printHeader("comparison", "without", "with", "ratio", "middle half", "target");
  for (const name of names.split(",")) {
    const plain = rankflow(`workloads/${name}.ts`, RANKS, data);
    if (checkout) {
      const theirs = plain.with(0, resolve(checkout, "dist/cli.js"));
      theirs[4] = resolve(checkout, `bench/workloads/${name}.ts`);
      compare(`${name}, hooks but no trace`, theirs, plain, "1");
    } else compare(`${name}, --trace`, plain, plain.toSpliced(2, 0, "--trace", folder), TARGET);
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
