// What only real threads can show. The first argument names a scenario, which prints what it saw.
import { threadId } from "node:worker_threads";
import * as t from "io-ts";
import * as R from "rankflow";
import { run, stream, toTask } from "rankflow/runtime";

const [scenario, file] = process.argv.slice(2);
const failureOf = (result: Promise<unknown>) =>
  result.then(
    () => "no failure",
    ({ code, message, stack, cause }) => ({ code, message, stack, status: cause?.status }),
  );
const onWorkers = (act: R.Remote<() => unknown>, ranks = 2) =>
  run(
    R.pipe(
      R.range(0, 100),
      R.map((n) => (threadId === 0 ? n : act())),
      R.count,
    ),
    { ranks, retries: 0 },
  );

const scenarios: Record<string, () => Promise<unknown>> = {
  threadsUsed: () =>
    Promise.all(
      [1, 2, 5].map((ranks) =>
        run(
          R.pipe(
            R.range(0, 5),
            R.map(() => threadId),
            R.distinct,
            R.count,
          ),
          { ranks },
        ),
      ),
    ),

  throws() {
    const job = R.pipe(
      R.fromCsv(file, t.type({ n: t.number }), { splitBytes: 16 }),
      R.map(({ n }) => {
        if (n === 77) throw Object.assign(new RangeError("unlucky"), { status: 418 }); // THROWS
        return n;
      }),
      R.count,
    );
    return Promise.all([1, 3].map((ranks) => failureOf(run(job, { ranks }))));
  },

  othersHang() {
    const job = R.pipe(
      R.range(0, 3),
      R.mapAsync(async (n) => {
        if (threadId === 0) await new Promise(() => {});
        if (n === 2) throw new Error("last one");
        for (;;);
      }),
      R.count,
    );
    return failureOf(run(job, { ranks: 3 }));
  },

  exits: () => failureOf(onWorkers(() => process.exit(7))),

  exitsUnderFlood() {
    const job = R.pipe(
      R.range(0, 2),
      R.flatMap(function* () {
        if (threadId !== 0) process.exit(7);
        for (let n = 0; n < 300_000; n++) yield n;
      }),
      R.distinct,
      R.count,
    );
    return failureOf(run(job, { ranks: 2, bufferBytes: 1 << 16, retries: 0 }));
  },

  aborts() {
    const job = R.pipe(R.range(0, 2 ** 50), R.count);
    return failureOf(run(job, { ranks: 2, signal: AbortSignal.timeout(200) }));
  },

  prints: () =>
    run(
      R.pipe(
        R.range(0, 50),
        R.map((n) => console.error(n)),
        R.count,
      ),
      { ranks: 3 },
    ),

  async largeMessage() {
    const job = R.pipe(
      R.range(0, 4),
      R.map((n) => String(n).repeat(1 << 20)),
      R.collect,
    );
    return (await run(job, { ranks: 2, bufferBytes: 1024 })).map((text) => [
      text.length,
      text.at(-1),
    ]);
  },

  async hotKey() {
    const job = R.pipe(
      R.range(0, 20_000_000),
      R.groupBy(
        (n) => (n % 10 === 0 ? n % 1000 : "hot"),
        (n) => ({ rows: 1, last: n }),
      ),
      R.reduce((a, b) => ({ rows: a.rows + b.rows, last: Math.max(a.last, b.last) })),
      R.topK(1, ([, { rows }]) => rows),
    );
    return run(job, { ranks: 2 });
  },

  async abandonsStream() {
    const endless = stream(R.range(0, 2 ** 50), { ranks: 2 });
    return (await endless[Symbol.asyncIterator]().next()).value;
  },

  async asTask() {
    const [good, bad] = [R.range(0, 3), R.fromFiles(`${file}.absent`)].map(
      (flow: R.Flow<unknown>) => toTask(R.count(flow), { ranks: 2 }),
    );
    const failure = await bad();
    return [await good(), failure._tag === "Left" && failure.left.code];
  },
};
console.log(JSON.stringify(await scenarios[scenario]()));
