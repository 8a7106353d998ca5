// Runs across hosts. Arguments: a scenario, a folder that all hosts share, and one that each has for itself.
import { hostname } from "node:os";
import * as t from "io-ts";
import * as R from "rankflow";
import { spmd } from "rankflow/active";
import { run, type RunOptions, stream } from "rankflow/runtime";

const [scenario, shared, local] = process.argv.slice(2);
const failureOf = (result: Promise<unknown>) =>
  result.then(
    () => "no failure",
    ({ code, message }) => `${code}: ${message}`,
  );

const Order = t.type({ customer: t.number, amount: t.number });
const Customer = t.type({ id: t.number, region: t.string });
const Note = t.type({ n: t.number, text: t.string });

const salesByRegion = R.pipe(
  R.fromCsv(`${shared}/orders.csv`, Order, { splitBytes: 8192 }),
  R.join(
    R.fromCsv(`${shared}/customers.csv`, Customer),
    (order) => order.customer,
    (customer) => customer.id,
  ),
  R.groupBy(
    ([, customer]) => customer.region,
    ([order]) => order.amount,
  ),
  R.reduce((a, b) => a + b),
  R.sortBy(([region]) => region),
  R.collect,
);

const lines = (path: string, perNode = false) => R.fromFiles(path, { perNode, splitBytes: 64 });
const notes = R.pipe(
  R.fromCsv(`${local}/notes`, Note, { perNode: true, splitBytes: 64 }),
  R.map(({ n }) => n),
);

const checks: Record<string, () => Promise<unknown>> = {
  hosts: () => run(spmd(() => hostname())),

  async joins() {
    const ways: RunOptions[] = [
      { ranks: 1 },
      { routing: "direct" },
      { routing: "two-hop", bufferBytes: 4096 },
      { routing: "three-hop", bufferBytes: 4096 },
      { routing: "three-hop", optimize: false },
    ];
    return Promise.all(ways.map((options) => run(salesByRegion, options)));
  },

  copies: () => run(R.collect(lines(`${local}/copy.txt`))),
  missing: () => failureOf(run(R.count(lines(`${local}/only-first.txt`)))),
  otherSize: () => failureOf(run(R.count(lines(`${local}/other-size.txt`)))),
  otherBytes: () => failureOf(run(R.count(lines(`${local}/other-bytes.txt`)))),

  async perNode() {
    const streamed = [];
    for await (const n of stream(notes, { bufferBytes: 64 })) streamed.push(n);
    const [inBody] = await run(spmd((comm) => comm.run(R.collect(notes))));
    const first = await run(R.pipe(notes, R.take(45), R.collect));
    return { all: await run(R.collect(notes)), streamed, inBody, first };
  },
  partMissing: () => failureOf(run(R.count(lines(`${local}/only-first.txt`, true)))),
  notPerNode: () => failureOf(run(R.count(lines(`${shared}/orders.csv`, true)))),
  nodeLeftOut: () => failureOf(run(R.count(notes), { ranks: 2 })),

  async written() {
    await run(R.pipe(notes, R.map(String), R.writeLines(`${shared}/out`, { overwrite: true })));
    return run(R.collect(lines(`${shared}/out`)));
  },
  writtenLocally: () => failureOf(run(R.pipe(notes, R.map(String), R.writeLines(`${local}/out`)))),

  // Longer than the timeout, without a word from these ranks.
  busy: () =>
    run(
      spmd((comm) => {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3500);
        return comm.rank;
      }),
    ),
};

if (scenario === "all") {
  const seen: Record<string, unknown> = {};
  for (const [name, check] of Object.entries(checks)) seen[name] = await check();
  console.log(JSON.stringify(seen));
} else {
  const endless = R.pipe(
    R.range(0, 2 ** 50),
    R.groupBy((n) => n % 100_000),
    R.aggregate(R.Agg.count()),
    R.writeNdjson(`${shared}/cut/out`),
  );
  await checks.hosts();
  setTimeout(() => console.log("working"), 200);
  await run(endless, { bufferBytes: 1 << 16 });
}
