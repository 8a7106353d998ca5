// A warm `rankflow run` of a trivial pipeline against `node -e 0`, in alternating pairs.
// Usage: node bench/startup.js [PAIRS]
import { spawnSync } from "node:child_process";
import { inBench, median, printHeader, printRow } from "./measure.js";

const pairs = Number(process.argv[2] ?? 21);
const run = [inBench("../dist/cli.js"), "run", inBench("workloads/trivial.ts")];

function milliseconds(args, expected) {
  const started = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  if (stdout !== expected) throw new Error(`node ${args.join(" ")} printed ${stdout}${stderr}`);
  return performance.now() - started;
}

milliseconds(run, "[0,2,4]\n");
const times = Array.from({ length: pairs }, () => [
  milliseconds(run, "[0,2,4]\n"),
  milliseconds(["-e", "0"], ""),
]);
const [ours, bare] = [0, 1].map((side) => median(times.map((pair) => pair[side])).toFixed(0));
printHeader("warm rankflow run", "node -e 0", "ratio");
printRow(`${ours} ms`, `${bare} ms`, median(times.map(([a, b]) => a / b)).toFixed(2));
