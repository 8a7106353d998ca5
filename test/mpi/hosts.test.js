// Jobs across three hosts, over TCP. The compile cache is on each host's own disk.
import assert from "node:assert/strict";
import { readdirSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { test } from "uvu";
import { isInstalled, mpis, rankflow } from "../support/mpi.js";
import { outputOf, root } from "../support/programs.js";
import { project, rankflow as command, read, write } from "../support/project.js";
import { scratch } from "../support/scratch.js";
import { needing } from "../support/shared-data.js";
import { canMakeHosts, makeHosts } from "./hosts.js";

const TIMEOUT_SECONDS = 3;
/** The bound that the manual states. */
const endsWithin = (timeout) => 1.2 * timeout + 10;

const names = ["ash", "birch", "cedar"];
const slots = [2, 2, 1];
const upTo = (count) => [...Array(count).keys()];
const isPossible = canMakeHosts();
const hosts = isPossible ? makeHosts(names) : undefined;

const orders = upTo(8000).map((n) => ({ customer: (n * 7919) % 1100, amount: n % 97 }));
const shared = scratch({
  "orders.csv": `customer,amount\n${orders.map((o) => `${o.customer},${o.amount}\n`).join("")}`,
  "customers.csv": `id,region\n${upTo(1000)
    .map((id) => `${id},r${id % 9}\n`)
    .join("")}`,
});
const sales = upTo(9).map((region) => [`r${region}`, 0]);
for (const { customer, amount } of orders) if (customer < 1000) sales[customer % 9][1] += amount;

const copied = upTo(100).map((n) => `line ${n}`);
// A quoted line end in each row, so that no split can be read without those before it.
const notesFrom = (first) =>
  `n,text\n${upTo(20)
    .map((n) => `${first + n},"a,\n${n},b"\n`)
    .join("")}`;
for (const [at, name] of isPossible ? names.entries() : []) {
  const files = {
    "copy.txt": copied.join("\n"),
    "other-size.txt": "x".repeat(at === 2 ? 9 : 8),
    "other-bytes.txt": (at === 1 ? "y" : "x").padStart(5000, "x"),
    ...(at === 0 && { "only-first.txt": "x" }),
    "notes/a.csv": notesFrom(40 * at),
    [`notes/${name}.csv`]: notesFrom(40 * at + 20),
  };
  write(hosts.diskOf(name), files);
  for (const file of Object.keys(files)) utimesSync(join(hosts.diskOf(name), file), at, at);
}

const expectations = {
  "ranks are where the launcher put them": ["hosts", ["ash", "ash", "birch", "birch", "cedar"]],
  "a join gives one rank's answer, with every routing": ["joins", Array(5).fill(sales)],
  "copies of a file are read as one": ["copies", copied],
  "a file that a node lacks is named": [
    "missing",
    /^INPUT_MISSING: .*only-first.txt is on ash, but not on (birch|cedar)\..*perNode/,
  ],
  "a copy of another size is refused": [
    "otherSize",
    /^INPUT_DIFFERS: .*8 bytes on ash and 9 on cedar/,
  ],
  "a copy with other bytes is refused": ["otherBytes", /^INPUT_DIFFERS: .*on ash and birch differ/],
  "perNode reads every node's files, in order": [
    "perNode",
    { all: upTo(120), streamed: upTo(120), inBody: upTo(120), first: upTo(45) },
  ],
  "perNode needs a part on every node": [
    "partMissing",
    /^NO_INPUT: .*\n {2}on (birch|cedar), rank/,
  ],
  "perNode does not read a shared file twice": [
    "notPerNode",
    /^INPUT_SHARED: .*on ash and on birch/,
  ],
  "perNode leaves no node out": ["nodeLeftOut", /^TOO_FEW_RANKS: .*no rank on birch/],
  "all hosts write one output": ["written", upTo(120).map(String)],
  "an output must be shared": ["writtenLocally", /^UNWRITABLE_OUTPUT: .*Every rank must see/],
  "a busy rank is not taken for lost": ["busy", upTo(5)],
};

const onHosts = (mpi, name, body) => {
  const isThere = isPossible && isInstalled(mpi.launcher);
  needing(`${mpi.name} and namespaces`, isThere, test)(`${mpi.name}: ${name}`, body);
};
const start = (mpi, args, options) =>
  hosts.mpirun(mpi, slots, args, {
    ...options,
    env: { RANKFLOW_CACHE: `${hosts.local}/cache`, RANKFLOW_MPI_TIMEOUT: String(TIMEOUT_SECONDS) },
  });
const program = (scenario) => rankflow("test/programs/hosts.ts", scenario, shared, hosts.local);

for (const mpi of mpis) {
  let job;
  for (const [claim, [name, expected]] of Object.entries(expectations)) {
    onHosts(mpi, claim, async () => {
      const seen = JSON.parse(outputOf(await (job ??= start(mpi, program("all")))))[name];
      if (expected instanceof RegExp) assert.match(seen, expected);
      else assert.deepEqual(seen, expected);
    });
  }

  onHosts(mpi, "the breadth-first example gives one rank's answer", async () => {
    const job = await start(mpi, rankflow("--routing", "three-hop", "examples/breadth-first.ts"));
    assert.equal(outputOf(job), read(root, "test/examples/breadth-first.expected"));
  });

  onHosts(mpi, "with a link cut, the job fails in the stated time", async () => {
    const lingerMs = 1000 * endsWithin(TIMEOUT_SECONDS);
    let ending;
    const cutAndTime = async (running) => {
      hosts.cut("cedar");
      const cutAt = performance.now();
      while (running().length > 0) await setTimeout(50);
      return (performance.now() - cutAt) / 1000;
    };
    const onOutput = (_, running) => (ending ??= cutAndTime(running));
    const job = await start(mpi, program("endless"), { onOutput, lingerMs }).finally(() =>
      hosts.mend("cedar"),
    );
    const seconds = await ending;
    assert.notEqual(job.status, 0);
    assert.match(job.stderr, /^error LINK_LOST: There has been no answer from rank 4 on cedar/m);
    assert.equal(job.stderr.match(/^error /gm).length, 1, job.stderr);
    assert.ok(seconds < endsWithin(TIMEOUT_SECONDS), `${seconds} s`);
    const leftOver = readdirSync(shared).filter((name) => name === "cut" || name.startsWith("."));
    assert.deepEqual([job.left, leftOver], [[], []]);
  });
}

onHosts(mpis[1], "a host with another build of the program is named", async () => {
  const source = (step) => `import * as R from "rankflow";
    import { run } from "rankflow/runtime";
    await run(R.pipe(R.range(0, 9), R.map((n) => n + ${step}), R.count));`;
  for (const [step, holders] of [["ash", "birch"], ["cedar"]].entries()) {
    const cwd = project({ "package.json": { type: "module" }, "job.ts": source(step) });
    outputOf(command(cwd, "build", "--out", "out", "job.ts"));
    const files = ["job.js", "job.rankflow.js"].map((name) => [name, read(cwd, `out/${name}`)]);
    for (const name of holders) {
      const folder = join(hosts.diskOf(name), "app");
      project({ "package.json": { type: "module" }, ...Object.fromEntries(files) }, { folder });
    }
  }
  const { status, stderr } = await start(mpis[1], rankflow(`${hosts.local}/app/job.js`));
  assert.equal(status, 1);
  assert.match(
    stderr,
    /^error DIFFERENT_BUILD: .*Give every rank the same files.*\n {2}on cedar, rank 4\n$/,
  );
});

test.run();
