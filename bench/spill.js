// A group, a join and a sort on 2 ranks: in memory, and under a budget of a tenth of their state.
// A job's state is its peak memory with no budget, less that of an idle run.
// Usage: node bench/spill.js [--scale 1] [--pairs 1] [JOB…]
import { parseArgs } from "node:util";
import { measure, median, printHeader, printRow, rankflow } from "./measure.js";

const RANKS = 2;
const MILLIONS_OF_ROWS = { group: 50, join: 32, sort: 80 };
const UNBOUNDED_MB = 1 << 16;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { scale: { type: "string", default: "1" }, pairs: { type: "string", default: "1" } },
});

/** Each job counts the rows that are as they should be, which is all of them. */
function timed(name, rows, megabytes) {
  const args = rankflow("workloads/spill.ts", RANKS, name, String(rows));
  const result = measure(args.toSpliced(2, 0, "--memory", `${megabytes}MB`));
  if (result.answer !== rows)
    throw new Error(`${name}: ${result.answer} of ${rows} rows are right`);
  return result;
}

const verdict = (ratio, target) => `${ratio.toFixed(2)} (${ratio <= target ? "met" : "missed"})`;

printHeader(
  "job",
  "rows",
  "state",
  "budget",
  "in memory",
  "spilling",
  "time ratio (3)",
  "above idle",
  "over budget (1.5)",
);
for (const name of positionals.length > 0 ? positionals : Object.keys(MILLIONS_OF_ROWS)) {
  const rows = Math.round(MILLIONS_OF_ROWS[name] * Number(options.scale)) * 1e6;
  // The first run fills the compile cache.
  const [, idle] = [1, 2].map(() => timed(name, 10, UNBOUNDED_MB).megabytes);
  const rounds = Array.from({ length: Number(options.pairs) }, () => {
    const free = timed(name, rows, UNBOUNDED_MB);
    const state = free.megabytes - idle;
    const budget = RANKS * Math.floor(state / 10 / RANKS);
    const bound = timed(name, rows, budget / RANKS);
    return { free, bound, state, budget, above: bound.megabytes - idle };
  });
  const of = (figure) => median(rounds.map(figure));
  printRow(
    name,
    `${rows / 1e6} M`,
    `${of(({ state }) => state).toFixed(0)} MB`,
    `${RANKS} × ${of(({ budget }) => budget) / RANKS} MB`,
    `${of(({ free }) => free.seconds).toFixed(1)} s`,
    `${of(({ bound }) => bound.seconds).toFixed(1)} s`,
    verdict(
      of(({ free, bound }) => bound.seconds / free.seconds),
      3,
    ),
    `${of(({ above }) => above).toFixed(0)} MB`,
    verdict(
      of(({ above, budget }) => above / budget),
      1.5,
    ),
  );
}
