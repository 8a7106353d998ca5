// Time and memory for ten times the data.
// Usage: node bench/scaling.js [SMALL_SCALE=0.3]
import { dataAt, measure, median, printHeader, printRow, rankflow } from "./measure.js";

const small = Number(process.argv[2] ?? 0.3);
const folders = [small, Number((small * 10).toPrecision(6))].map(dataAt);

printHeader("workload", "time, small", "time, large", "ratio", "memory, small", "memory, large");
for (const name of ["sales", "degrees", "join", "wordcount", "events", "components"]) {
  const round = () => folders.map((folder) => measure(rankflow(`workloads/${name}.ts`, 2, folder)));
  // The first round warms the caches.
  const rounds = Array.from({ length: 4 }, round).slice(1);
  const of = (figure) => [0, 1].map((at) => median(rounds.map((runs) => runs[at][figure])));
  const seconds = of("seconds");
  printRow(
    name,
    ...seconds.map((time) => `${time.toFixed(2)} s`),
    (seconds[1] / seconds[0]).toFixed(1),
    ...of("megabytes").map((size) => `${size.toFixed(0)} MB`),
  );
}
