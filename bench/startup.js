// A warm `rankflow run` of a trivial pipeline against `node -e 0`, in alternating pairs.
// Usage: node bench/startup.js [PAIRS]
import { spawnSync } from "node:child_process";
import { inBench, median, printHeader, printRow } from "./measure.js";

const pairs = Number(process.argv[2] ?? 21);
const run = [inBench("../dist/cli.js"), "run", inBench("workloads/trivial.ts")];

function milliseconds(args, expected, env) {
  const started = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8", env });
  if (stdout !== expected) throw new Error(`node ${args.join(" ")} printed ${stdout}${stderr}`);
  return performance.now() - started;
}

function compare(label, env) {
  const ours = () => milliseconds(run, "[0,2,4]\n", env);
  ours();
  const times = Array.from({ length: pairs }, () => [ours(), milliseconds(["-e", "0"], "", env)]);
  const medians = [0, 1].map((side) => `${median(times.map((pair) => pair[side])).toFixed(0)} ms`);
  printRow(label, ...medians, median(times.map(([a, b]) => a / b)).toFixed(2));
}

printHeader("environment", "warm rankflow run", "node -e 0", "ratio");
compare("as it is", process.env);
// Node reads those certificates at every start, which adds to both sides and flatters the ratio.
const { NODE_EXTRA_CA_CERTS, ...without } = process.env;
if (NODE_EXTRA_CA_CERTS) compare("without NODE_EXTRA_CA_CERTS", without);
