// 2 MPI ranks beside 2 threads, in alternating rounds. The launcher's start-up is what a job that
// does nothing takes longer under it than on threads, and is taken off.
// Usage: node bench/mpi.js [--scale 1] [--messages 100000000] [--rounds 3] [degrees] [messages]
import { parseArgs } from "node:util";
import { isInstalled, mpirun, mpis } from "../test/support/mpi.js";
import { checkAnswer, dataAt, inBench, measure, median, printHeader, printRow } from "./measure.js";

const TARGET = 1.25;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    scale: { type: "string", default: "1" },
    messages: { type: "string", default: "100000000" },
    rounds: { type: "string", default: "3" },
  },
});
const workloads = {
  degrees: () => dataAt(Number(options.scale)),
  messages: () => options.messages,
};
const unknown = positionals.find((name) => !Object.hasOwn(workloads, name));
if (unknown) throw new Error(`No workload "${unknown}". There are: degrees, messages`);
const installed = mpis.filter(({ launcher }) => isInstalled(launcher));
if (installed.length === 0) throw new Error("Install openmpi-bin or mpich.");

const command = (name, ...args) => [
  inBench("../dist/cli.js"),
  "run",
  "--ranks",
  "2",
  inBench(`workloads/${name}.ts`),
  ...args,
];

async function underMpi(mpi, args) {
  const { status, stdout, stderr, seconds } = await mpirun(mpi, 2, [process.execPath, ...args]);
  if (status !== 0) throw new Error(stderr);
  return { seconds, answer: JSON.parse(stdout) };
}

/** The median time on threads, and then under each MPI. */
async function timesOf(name, ...args) {
  const words = command(name, ...args);
  // Warms the compile cache and the page cache.
  const { answer } = measure(words);
  const times = [[], ...installed.map(() => [])];
  for (let round = 0; round < Number(options.rounds); round++) {
    times[0].push(measure(words).seconds);
    for (const [at, mpi] of installed.entries()) {
      const run = await underMpi(mpi, words);
      checkAnswer(`${name} under ${mpi.name}`, run.answer, answer);
      times[at + 1].push(run.seconds);
    }
  }
  return times.map(median);
}

const [idle, ...launched] = await timesOf("trivial");
const inSeconds = (time) => `${time.toFixed(2)} s`;
printHeader("workload", "MPI", "2 threads", "2 ranks", "start-up", "net ratio", "target");
for (const name of positionals.length > 0 ? positionals : Object.keys(workloads)) {
  const [threads, ...ranks] = await timesOf(name, workloads[name]());
  installed.forEach((mpi, at) => {
    const startUp = Math.max(0, launched[at] - idle);
    const ratio = (ranks[at] - startUp) / threads;
    const verdict = `${TARGET} ${ratio <= TARGET ? "met" : "missed"}`;
    printRow(
      name,
      mpi.name,
      ...[threads, ranks[at], startUp].map(inSeconds),
      ratio.toFixed(2),
      verdict,
    );
  });
}
