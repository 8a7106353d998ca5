// Arguments: a scenario, and an empty folder for it. Prints what it saw, as JSON.
import * as fs from "node:fs";
import { threadId } from "node:worker_threads";
import * as R from "rankflow";
import { spmd } from "rankflow/active";
import { run, type RunError, type RunOptions, stream } from "rankflow/runtime";

const [scenario, folder] = process.argv.slice(2);
const notices: string[] = [];
const options: RunOptions = { ranks: 2, onNotice: (notice) => notices.push(notice) };
const failureOf = (work: Promise<unknown>) =>
  work.catch(({ code, message }: RunError) => `${code}: ${message}`);

const tally = (name: string) => fs.appendFileSync(`${folder}/${name}`, "x");
const tallied = (name: string) =>
  fs.statSync(`${folder}/${name}`, { throwIfNoEntry: false })?.size ?? 0;

/** Ends the calling worker, unless that has been done `most` times. */
function die(most: number) {
  if (threadId === 0 || tallied("deaths") >= most) return;
  tally("deaths");
  process.exit(7);
}

function pause(milliseconds: number) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** The worker dies once the consumer has had items, and rank 0 is too slow to finish without it. */
async function streamed(after: (flow: R.Flow<number>) => R.Flow<number>) {
  const dying = R.map((n: number) => {
    if (tallied("deaths") > 0) return n;
    if (tallied("given") > 0) die(1);
    if (threadId === 0) pause(2);
    return n;
  });
  const items: number[] = [];
  const read = async () => {
    for await (const n of stream(after(dying(R.range(0, 2000))), {
      ...options,
      bufferBytes: 400,
    })) {
      if (items.push(n) === 1) tally("given");
    }
    return items;
  };
  return { result: await failureOf(read()), deaths: tallied("deaths") };
}

const endless = R.pipe(
  R.range(0, 1e12),
  R.map((n) => (n === 1000 && tally("started"), n)),
);
const output = () => R.writeNdjson(`${folder}/out`, { overwrite: true });
const writeEarlierOutput = () => run(output()(R.range(0, 3)));

function whenStarted(then: () => void) {
  const timer = setInterval(() => tallied("started") > 0 && (clearInterval(timer), then()), 10);
}

const openFiles = () => (process.platform === "linux" ? fs.readdirSync("/proc/self/fd").length : 0);
const openIn = (folder: string) =>
  (process.platform === "linux" ? fs.readdirSync("/proc/self/fd") : [])
    .map((descriptor) => `/proc/self/fd/${descriptor}`)
    .filter((path) => fs.existsSync(path) && fs.readlinkSync(path).startsWith(folder));
const threads = () => (process.platform === "linux" ? fs.readdirSync("/proc/self/task").length : 0);

const scenarios: Record<string, () => Promise<unknown>> = {
  async retries() {
    const settings = { rate: 2 };
    const job = R.pipe(
      R.range(0, 1000),
      R.map((n) => (tally("calls"), n)),
      R.checkpoint(`${folder}/saved`),
      R.map((n) => (die(2), n * settings.rate)),
      R.aggregateAll(R.Agg.sum((n) => n)),
    );
    const sum = run(job, options);
    settings.rate = 0;
    return { sum: await sum, calls: tallied("calls"), notices };
  },

  async givesUp() {
    const job = R.count(R.map(() => die(Infinity))(R.range(0, 100)));
    const failure = await failureOf(run(job, { ...options, retries: 1 }));
    return { failure, deaths: tallied("deaths") };
  },

  async bodies() {
    const body = (saves: boolean) =>
      spmd(async (comm) => {
        if (saves) await comm.bag().save(`${folder}/bag`);
        die(saves ? 2 : 1);
        return comm.rank;
      });
    return [await run(body(false), options), await failureOf(run(body(true), options))];
  },

  streamInOrder: () => streamed((flow) => flow),
  streamInNoOrder: () =>
    streamed(
      R.semiJoin(
        R.range(0, 2000),
        (n: number) => n % 1,
        (n) => n,
      ),
    ),
  streamThatDiffers: () => streamed(R.map((n) => n + tallied("deaths"))),

  async aborts() {
    await writeEarlierOutput();
    const controller = new AbortController();
    whenStarted(() => setTimeout(() => controller.abort(), 200));
    const job = R.pipe(endless, R.distinct, R.checkpoint(`${folder}/saved`), output());
    process.env.TMPDIR = folder;
    const failure = await failureOf(
      run(job, { ...options, memoryBytes: 2e6, signal: controller.signal }),
    );
    return { failure, opened: openIn(folder).length, listeners: process.listenerCount("SIGINT") };
  },

  async interrupted() {
    await writeEarlierOutput();
    whenStarted(() => process.kill(process.pid, "SIGINT"));
    return run(output()(R.filter((n: number) => n % 1e4 === 0)(endless)), options);
  },

  async handlesInterrupt() {
    const controller = new AbortController();
    process.once("SIGINT", () => setTimeout(() => controller.abort(), 50));
    options.signal = controller.signal;
    return failureOf(scenarios.interrupted());
  },

  /** As the package signal-exit does. */
  async defersInterrupt() {
    process.on("SIGINT", function onlyIfAlone() {
      if (process.listenerCount("SIGINT") > 1) return;
      process.off("SIGINT", onlyIfAlone).exit(130);
    });
    return scenarios.interrupted();
  },

  /** Under a limit on the size of files. */
  async fullDisk() {
    await writeEarlierOutput();
    const saved = R.checkpoint(`${folder}/saved`);
    await run(R.count(saved(R.range(0, 3))));
    const many = R.range(0, 1e6);
    const failures = [
      await failureOf(run(output()(R.distinct(many)), { ...options, memoryBytes: 1e6 })),
      await failureOf(run(output()(saved(many)), options)),
      await failureOf(run(output()(many), options)),
    ];
    notices.length = 0;
    return { failures, earlier: await run(R.collect(saved(R.range(0, 3))), options), notices };
  },

  async inputChanges() {
    await writeEarlierOutput();
    const path = `${folder}/input`;
    const failures = [];
    for (const how of ["cut", "grow", "rewrite"]) {
      fs.writeFileSync(path, `first\n${"a line\n".repeat(200_000)}`);
      fs.utimesSync(path, 1000, 1000);
      const change = R.filter((line: string) => {
        if (line !== "first") return false;
        if (how === "cut") fs.truncateSync(path, 700_000);
        else fs.writeFileSync(path, "other\n", { flag: how === "grow" ? "a" : "r+" });
        return true;
      });
      const job = R.pipe(R.fromFiles(path), change, R.checkpoint(`${folder}/saved`), output());
      failures.push(await failureOf(run(job, options)));
    }
    return failures;
  },

  async badRowsOfFailedRun() {
    fs.writeFileSync(`${folder}/input`, `${`{${"x".repeat(100)}\n`.repeat(20_000)}1\n`);
    const rows = R.fromNdjson(`${folder}/input`, undefined, {
      badRows: { writeTo: `${folder}/bad` },
    });
    const look = R.map(() => {
      throw new Error(`${fs.readdirSync(folder).length - 1} hidden`);
    });
    return failureOf(run(R.count(look(rows)), { ranks: 1 }));
  },

  /** Under a small heap. */
  async collectsTooMuch() {
    const rows = (count: number) =>
      R.map((n: number) => ({ n, text: `row ${n}` }))(R.range(0, count));
    return [
      await failureOf(run(R.collect(rows(2e6)), options)),
      await failureOf(run(R.collect(R.range(0, 1e11)), { ranks: 1, memoryBytes: 1e7 })),
      (await run(R.collect(rows(2e5)), options)).length,
    ];
  },

  /** Under a small heap, with no budget given. */
  outgrowsHeap: () =>
    run(
      R.pipe(
        R.range(0, 600_000),
        R.groupBy(
          (n) => n,
          (n) => ({ texts: [`row ${n}`] }),
        ),
        R.reduce((a) => a),
        R.filter(([n, { texts }]) => texts[0] === `row ${n}`),
        R.count,
      ),
      { ranks: 1 },
    ),

  async thousandRuns() {
    const one = async (at: number) => {
      const flow = R.distinct(R.map((n: number) => (n * at) % 40)(R.range(0, 40)));
      const failing = R.map(() => {
        throw new Error("planned");
      });
      const { signal } = controller;
      if (at % 100 === 99) return void (await failureOf(run(R.count(failing(flow)), options)));
      const count = await run(R.count(flow), {
        ...options,
        signal,
        memoryBytes: at % 4 ? 1e6 : 2000,
      });
      const expected = new Set(Array.from({ length: 40 }, (_, n) => (n * at) % 40)).size;
      if (count !== expected) throw new Error(`Run ${at} counted ${count}, not ${expected}.`);
    };
    const controller = new AbortController();
    const after = async (from: number, to: number) => {
      for (let at = from; at < to; at += 2) await Promise.all([one(at), one(at + 1)]);
      await Promise.all([one(0), one(1)]);
      await new Promise((resolve) => setTimeout(resolve, 50));
      globalThis.gc!();
      const { heapUsed, arrayBuffers } = process.memoryUsage();
      const handles = process.getActiveResourcesInfo().length;
      return { threads: threads(), files: openFiles(), handles, bytes: heapUsed + arrayBuffers };
    };
    return [await after(0, 200), await after(200, 1200)];
  },
};

console.log(JSON.stringify(await scenarios[scenario]()));
