// What only MPI can show. The first argument names a scenario, and the second is a folder for it.
import { execFileSync } from "node:child_process";
import * as R from "rankflow";
import { spmd } from "rankflow/active";
import { run, stream } from "rankflow/runtime";

const [scenario, folder] = process.argv.slice(2);
const driver = process.pid;
const pause = (ms: number) => new Promise((wake) => setTimeout(wake, ms));
const codeOf = (result: Promise<unknown>) =>
  result.then(
    () => "no failure",
    ({ code }) => code,
  );
const numbers = (count: number) => R.count(R.range(0, count));
const processes = R.pipe(
  R.range(0, 30),
  R.map(() => process.pid),
  R.distinct,
  R.count,
);

/** Writes for a very long time. Ranks other than 0 call `act` once some rows are on the disk. */
const writing = (act: R.Remote<() => unknown>) =>
  run(
    R.pipe(
      R.range(0, 2 ** 40),
      R.map((n) => {
        if (n % 2 ** 22 === 100_000 && process.pid !== driver) act();
        return String(n);
      }),
      R.writeLines(`${folder}/out`),
    ),
  );

/** Sends from a loop that never awaits, so that it blocks its thread whenever the budget is spent. */
const flood = (count: number) =>
  spmd(async (comm) => {
    const total = comm.perRank({ sum: 0 });
    for (let n = 0; n < count; n++) {
      comm.async((comm.rank + 1) % comm.size, (value) => void (total.local.sum += value), n);
    }
    await comm.barrier();
    return total.local.sum;
  });

const checks: Record<string, () => Promise<unknown>> = {
  ranksUsed: () => Promise.all([1, 2, undefined].map((ranks) => run(processes, { ranks }))),

  tooMany: () => codeOf(run(processes, { ranks: 4 })),

  async afterFailure() {
    const failing = R.pipe(
      R.range(0, 2 ** 40),
      R.map((n) => {
        if (process.pid !== driver) throw new Error("unlucky");
        return n;
      }),
      R.distinct,
      R.count,
    );
    const endless = codeOf(run(numbers(2 ** 50), { signal: AbortSignal.timeout(100) }));
    return [await codeOf(run(failing)), await endless, await run(processes)];
  },

  async insideStream() {
    const counts = [];
    for await (const n of stream(R.range(0, 100_000), { bufferBytes: 64 })) {
      counts.push(await run(numbers(n)));
      if (n === 3) break;
    }
    return counts;
  },

  floodsOverlap: () =>
    Promise.all([20_000, 30_000].map((count) => run(flood(count), { bufferBytes: 4096 }))),

  async manyRuns() {
    let sum = 0;
    for (let n = 0; n < 100; n++) sum += await run(numbers(n));
    return sum;
  },

  async largeCapture() {
    const large = new Uint8Array(2 ** 26 + 1000);
    large.set([1, 2], 2 ** 26 - 1);
    large[large.length - 1] = 3;
    return run(spmd(() => [large.length, large[2 ** 26 - 1], large[2 ** 26], large.at(-1)]));
  },

  async surroundings() {
    process.env.SET_BY_SCRIPT = "yes";
    process.chdir(folder);
    return run(spmd(() => [process.env.SET_BY_SCRIPT, process.cwd(), process.argv[2]]));
  },

  // It would wait for ever if it took itself for a rank.
  async child() {
    const source = `import "rankflow/runtime"; console.log("alone")`;
    const args = ["--input-type=module", "-e", source];
    const cwd = new URL("../..", `file://${process.argv[1]}`);
    return execFileSync(process.execPath, args, { cwd, encoding: "utf8" });
  },

  deadlock: () => codeOf(run(spmd((comm) => comm.until(() => false)))),

  async idleShare() {
    const busyMs = spmd(() => (process.cpuUsage().user + process.cpuUsage().system) / 1000);
    const before = await run(busyMs);
    await pause(1000);
    return (await run(busyMs)).map((ms, rank) => (ms - before[rank]) / 1000);
  },

  async abandonsStream() {
    const items = stream(R.range(0, 2 ** 50))[Symbol.asyncIterator]();
    return (await items.next()).value;
  },
};

const scenarios: Record<string, () => Promise<unknown>> = {
  async all() {
    const seen: Record<string, unknown> = {};
    for (const [name, check] of Object.entries(checks)) seen[name] = await check();
    console.log(JSON.stringify(seen));
  },

  handlerThrows: () =>
    writing(() => {
      throw new RangeError("unlucky");
    }),

  handlerExits: () => writing(() => process.exit(7)),

  timerThrows: () =>
    writing(() =>
      setTimeout(() => {
        throw new Error("stray");
      }),
    ),

  killed: () => writing(() => process.kill(process.pid, "SIGKILL")),

  scriptThrows() {
    void writing(() => {});
    return pause(200).then(() => Promise.reject(new Error("in the script")));
  },

  scriptExits() {
    void writing(() => {});
    return pause(200).then(() => process.exit(3));
  },

  othersLoop: () =>
    run(
      spmd(async (comm) => {
        await comm.barrier();
        await new Promise((wake) => setTimeout(wake, 50));
        if (comm.rank === 1) for (;;);
        if (comm.rank === 2) throw new Error("last one");
      }),
    ),

  async goesOnStuck() {
    await codeOf(scenarios.othersLoop());
    console.log(await run(numbers(3)).catch(({ code, message }) => `${code}: ${message}`));
  },
};
await scenarios[scenario]();
