// Whether a checkpoint is read or computed again, as a user's script finds over several runs.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import { join } from "node:path";
import * as R from "rankflow";
import { explain, run } from "rankflow/runtime";
import { simulate, verify } from "rankflow/testing";
import { test } from "uvu";
import { cli, env, node, project, read, write } from "../support/project.js";
import { scratch } from "../support/scratch.js";

const script = `
import { appendFileSync, readFileSync } from "node:fs";
import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { adjust } from "./adjust.js";

class Row {
  constructor(readonly value: number) {}
  twice() { return 2 * this.value; }
}
const { rate, ranks, times, failAt } = JSON.parse(readFileSync("settings.json", "utf8"));
const rows = R.pipe(
  R.fromFiles("in"),
  R.map((line) => {
    appendFileSync("calls", "m");
    return new Row(adjust(Number(line)) * rate + Number(process.env.EXTRA ?? 0) + 0);
  }),
  R.checkpoint("saved"),
  R.map((row) => row.twice()),
);
const next = R.map((n: number) => {
  if (readFileSync("fail", "utf8") === String(n)) throw new Error("lost");
  appendFileSync("calls", "r");
  return n + 1;
});
const rounds = R.pipe(R.range(0, 1), R.iterate(next, { times: times ?? 0, checkpoint: "rounds" }));
const job = R.collect(times === undefined ? rows : rounds);
console.log(JSON.stringify(await run(job, { ranks }).catch((error) => error.code)));
`;

const folder = project({
  "package.json": { type: "module" },
  "main.ts": script,
  "adjust.ts": `import { shift } from "shifter";\nimport { base } from "./base.js";\nexport const adjust = (n: number) => shift(n) + base();`,
  "base.ts": "export const base = () => 0;",
  "node_modules/shifter/package.json": {
    name: "shifter",
    version: "1.0.0",
    main: "index.js",
    type: "module",
  },
  "node_modules/shifter/index.js": "export const shift = (n) => n;",
  "node_modules/shifter/index.d.ts": "export const shift: (n: number) => number;",
  "in/a.txt": "1\n2\n",
  "in/b.txt": "3\n",
  fail: "",
});
const settings = { rate: 1, ranks: 2 };
const variables = { ...env };

function runScript(changes = {}) {
  write(folder, { "settings.json": Object.assign(settings, changes), calls: "" });
  const { status, stdout, stderr } = node(folder, [cli, "run", "main.ts"], { env: variables });
  assert.equal(status, 0, stderr);
  return { items: JSON.parse(stdout), calls: read(folder, "calls").length, stderr };
}

const edit = (name, from, to) => write(folder, { [name]: read(folder, name).replace(from, to) });
const resumes = (items, changes) =>
  assert.deepEqual(runScript(changes), { items, calls: 0, stderr: "" });

function recomputes(why, items, changes) {
  const found = runScript(changes);
  assert.deepEqual([found.items, found.calls], [items, items.length]);
  assert.match(
    found.stderr,
    new RegExp(`^rankflow: the checkpoint in saved is computed again: ${why}\n$`),
  );
}

test("a rerun resumes on any number of ranks, with order and classes kept", () => {
  assert.deepEqual(runScript(), { items: [2, 4, 6], calls: 3, stderr: "" });
  resumes([2, 4, 6], { ranks: 1 });
  resumes([2, 4, 6], { ranks: 3 });
});

test("an edit after the checkpoint, or one that only moves lines, does not spoil it", () => {
  edit("main.ts", "row.twice()", "row.twice() + 0");
  edit("main.ts", "class Row", "// A remark.\nclass Row");
  resumes([2, 4, 6], { ranks: 1 });
});

test("a changed capture or environment variable is noticed", () => {
  recomputes("what the map handler at main.ts:\\S+ captures \\(.*rate.*\\) changed", [20, 40, 60], {
    rate: 10,
  });
  variables.EXTRA = "1";
  recomputes("process.env.EXTRA changed", [22, 42, 62]);
});

test("a changed input is noticed, even with its size and time kept", () => {
  const path = join(folder, "in/b.txt");
  fs.utimesSync(path, 1000, 1000);
  runScript();
  fs.writeFileSync(path, "4\n");
  fs.utimesSync(path, 1000, 1000);
  recomputes("the input in/b.txt changed", [22, 42, 82]);
  fs.rmSync(path);
  recomputes("the list of files in in changed", [22, 42]);
});

test("a changed handler, module or package is noticed", () => {
  edit("main.ts", "+ 0);\n  })", "+ 1);\n  })");
  recomputes("the map handler at main.ts:\\S+ changed", [24, 44]);
  edit("base.ts", "0", "1");
  recomputes("the imported module base.ts.* changed", [44, 64]);
  edit("node_modules/shifter/index.js", "=> n", "=> -n");
  recomputes("the package shifter changed", [4, -16]);
  resumes([4, -16]);
  assert.equal(fs.readdirSync(join(folder, "saved")).length, 2);
});

test("a damaged checkpoint is computed again with its handlers", () => {
  const data = fs.readdirSync(join(folder, "saved")).find((name) => name.startsWith("_data"));
  fs.truncateSync(join(folder, "saved", data, "part-0"), 9);
  recomputes("it is damaged: \\S+ is cut short", [4, -16], { ranks: 2 });
});

test("iterate goes on from its last stored round", () => {
  write(folder, { fail: "3" });
  assert.deepEqual(runScript({ times: 5 }), { items: "HANDLER_THREW", calls: 3, stderr: "" });
  write(folder, { fail: "" });
  assert.deepEqual(runScript({ ranks: 1 }), { items: [5], calls: 2, stderr: "" });
  resumes([5]);
  assert.deepEqual(runScript({ times: 6 }), { items: [6], calls: 1, stderr: "" });
  const { items, stderr } = runScript({ times: 2 });
  assert.deepEqual(items, [2]);
  assert.match(stderr, /it is of round 6, and this run stops after 2/);
});

async function noticed(job, way = run, options = {}) {
  const notices = [];
  return [await way(job, { ...options, onNotice: (notice) => notices.push(notice) }), ...notices];
}

test("uncompiled handlers and iterators are never trusted", async () => {
  const directory = scratch();
  for (const rate of [1, 2]) {
    const job = R.pipe(
      R.range(1, 3),
      R.map((n) => n * rate),
      R.checkpoint(directory),
      R.collect,
    );
    const [items, notice] = await noticed(job);
    assert.deepEqual(items, [rate, 2 * rate]);
    assert.match(notice, /is never reused: the map handler was not compiled/);
  }
  const lazy = R.pipe(R.fromIterable([1].values()), R.checkpoint(directory), R.collect);
  assert.match((await noticed(lazy))[1], /is never reused: fromIterable was given an iterator/);
});

test("changed items or operators are noticed", async () => {
  const stored = R.checkpoint(scratch());
  const job = (items, count) => R.pipe(R.fromIterable(items), R.take(count), stored, R.collect);
  assert.deepEqual(await noticed(job([1, 2], 2)), [[1, 2]]);
  assert.match(
    (await noticed(job([1, 3], 2))).join(),
    /^1,3,.*the items given to fromIterable changed/,
  );
  assert.match((await noticed(job([1, 3], 1))).join(), /^1,.*operators or options changed/);
});

test("damage to any byte is found before an item is read", async () => {
  const directory = scratch();
  const items = [
    { a: 1.5, b: "x" },
    { a: 2, b: "y" },
    { a: 3, b: "z" },
  ];
  const job = R.pipe(R.fromIterable(items), R.checkpoint(directory), R.collect);
  await run(job);
  for (const name of ["_checkpoint.ndjson", "part-0"]) {
    for (let at = 0; ; at += name === "part-0" ? 3 : 17) {
      const path = join(
        directory,
        fs.readdirSync(directory, { recursive: true }).find((found) => found.endsWith(name)),
      );
      const bytes = fs.readFileSync(path);
      if (at >= bytes.length) break;
      bytes[at] ^= 1 << (at % 8);
      fs.writeFileSync(path, bytes);
      const [found, notice] = await noticed(job, at % 2 ? run : simulate, { ranks: 1 });
      assert.deepEqual(found, items);
      assert.match(notice, /is computed again: it is damaged: .* does not match its checksum/);
    }
  }
});

test("positions and samples are the same when computed and when resumed", async () => {
  const saved = R.pipe(R.range(0, 30_000), R.checkpoint(scratch()));
  const job = R.pipe(saved, R.sample(0.01, { seed: 1 }), R.zipWithIndex, R.collect);
  const first = await simulate(job, { ranks: 3 });
  assert.ok(first.length > 200);
  assert.deepEqual(await run(job), first);
});

test("a stable loop is not run again, and verify and explain touch no checkpoint", async () => {
  const directory = join(scratch(), "rounds");
  const job = R.pipe(
    R.fromIterable([1, 1]),
    R.iterate(R.distinct, { times: Infinity, untilStable: true, checkpoint: directory }),
    R.checkpoint(`${directory}-end`),
    R.collect,
  );
  assert.deepEqual(await verify(job), [1]);
  assert.match(explain(job), /checkpoint in ".*rounds-end"/);
  assert.ok(!fs.existsSync(directory));
  await run(job);
  const manifest = read(directory, "_checkpoint.ndjson");
  assert.match(manifest, /"round":2,"stable":true/);
  fs.rmSync(`${directory}-end`, { recursive: true });
  assert.deepEqual(await run(job), [1]);
  assert.equal(read(directory, "_checkpoint.ndjson"), manifest);
});

test("a misplaced checkpoint is refused before any work, and other files are left alone", async () => {
  const home = scratch({ file: "", "kept/notes.txt": "mine" });
  const saved = (name, length = 3) => R.pipe(R.range(0, length), R.checkpoint(join(home, name)));
  const refused = [
    [R.count(saved("file/below")), "UNWRITABLE_CHECKPOINT"],
    [R.all([R.count(saved("twice")), R.count(saved("twice", 4))]), "OUTPUTS_OVERLAP"],
    [R.writeNdjson(join(home, "out"))(saved("out/inside")), "OUTPUTS_OVERLAP"],
    [R.count(R.iterate(R.checkpoint(home), { times: 2 })(R.range(0, 3))), "BAD_ARGUMENT"],
  ];
  for (const [job, code] of refused) await assert.rejects(run(job), { code });
  assert.deepEqual(fs.readdirSync(home).sort(), ["file", "kept"]);
  assert.equal(await run(R.count(saved("kept"))), 3);
  assert.deepEqual(await run(R.collect(R.fromFiles(join(home, "kept")))), ["mine"]);
});

test.run();
