// rankflow run --trace DIR traced.ts CASE…: one run for each case, in order.
import * as R from "rankflow";
import { spmd } from "rankflow/active";
import { run, RunError } from "rankflow/runtime";
import * as Trace from "rankflow/trace";

const pipeline = R.pipe(
  R.range(0, 30_000),
  R.map((n) => (n % 10_000 === 0 ? Trace.span("rare", () => n) : n)),
  R.flatMap((n) => [n, n + 1, n + 2]),
  R.groupBy((n) => n % 1000),
  R.aggregate(R.Agg.count()),
  R.count,
);

/** A token goes round the ranks, so each mark comes after the one before, whatever the clocks say. */
const relay = spmd(async (comm) => {
  for (let turn = 0; turn < 30; turn++) {
    if (turn % comm.size === comm.rank) {
      await new Promise((resolve) => setTimeout(resolve, 3));
      Trace.integer("turn", turn);
      await comm.call((comm.rank + 1) % comm.size, () => 0);
    }
    await comm.barrier();
  }
});

const ending = (how: string) =>
  spmd(async (comm) => {
    Trace.point("early");
    // Long enough for a rank to have sent its record once.
    if (how === "hangs") await new Promise((resolve) => setTimeout(resolve, 600));
    await comm.barrier();
    Trace.point("late");
    if (how === "hangs") while (comm.rank === 1);
    else await comm.barrier();
    if (how === "throws" && comm.rank === 1) throw new Error("on purpose");
    if (how === "is-lost" && comm.rank === 1) process.exit(1);
    if (how === "hangs") throw new Error("on purpose");
    if (comm.rank === 0 && how === "exits") process.exit(7);
    if (comm.rank === 0 && how === "is-interrupted") process.kill(process.pid, "SIGINT");
    await new Promise((resolve) => setTimeout(resolve, how === "throws" ? 0 : 60_000));
    await comm.barrier();
  });

for (const name of process.argv.slice(2)) {
  const job: R.Job<unknown> =
    name === "pipeline" ? pipeline : name === "relay" ? relay : ending(name);
  console.log(
    await run(job, { retries: 1 }).then(
      () => "ok",
      (error: RunError) => error.code,
    ),
  );
}
