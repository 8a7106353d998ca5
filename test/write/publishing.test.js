import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import * as R from "rankflow";
import { explain, run } from "rankflow/runtime";
import { verify } from "rankflow/testing";
import { test } from "uvu";
import { launcher } from "../../build/runtime/launcher.js";
import { root } from "../support/programs.js";
import { scratch } from "../support/scratch.js";
import { contentsOf, fresh, textOf, ways } from "./outputs.js";

const { all, map, pipe, range, writeLines, writeNdjson } = R;
const overwrite = { overwrite: true };
const numbers = (count, directory, options) => writeNdjson(directory, options)(range(0, count));

/** An output, and a check that it and the folder around it are still as they were. */
async function earlier() {
  const directory = fresh();
  await run(numbers(3, directory));
  const before = contentsOf(dirname(directory));
  return [directory, () => assert.deepEqual(contentsOf(dirname(directory)), before)];
}

function inProcess(directory, body, shell = "") {
  const program = `import fs from "node:fs"; import { syncBuiltinESMExports } from "node:module";
    import * as R from "rankflow"; import { run } from "rankflow/runtime";
    const write = R.writeNdjson(process.argv[1], { overwrite: true }); ${body}`;
  const script = `${shell} exec "$0" --input-type=module -e "$1" "$2"`;
  const args = ["-c", script, process.execPath, program, directory];
  return spawnSync("sh", args, { cwd: root, encoding: "utf8" });
}

test("a rerun that writes fewer parts leaves no stale part", async () => {
  for (const way of ways) {
    const directory = fresh();
    const options = { fileBytes: 40, partitionBy: (n) => n % 2 };
    assert.ok((await way(numbers(100, directory, options))).files.length > 4);
    assert.equal(textOf(await way(numbers(2, directory, overwrite))), "0\n1\n");
    assert.deepEqual(Object.keys(contentsOf(dirname(directory))), [
      "out",
      "out/_rankflow.json",
      "out/part-00000.ndjson",
    ]);
  }
});

test("an earlier output is refused before any work, with a message that names overwrite", async () => {
  const [directory, unchanged] = await earlier();
  const job = pipe(range(0, 1), map(assert.fail), writeNdjson(directory));
  await assert.rejects(run(job), { code: "OUTPUT_EXISTS", message: /overwrite: true/ });
  unchanged();
});

test("overwrite replaces nothing but an earlier output", async () => {
  const [added] = await earlier();
  fs.writeFileSync(join(added, "notes.txt"), "mine");
  const [damaged] = await earlier();
  fs.writeFileSync(join(damaged, "_rankflow.json"), "{}");
  const cases = [
    [added, "NOT_AN_OUTPUT", /"notes.txt", which is not part/],
    [damaged, "BAD_MARKER", /is damaged/],
    [join(scratch({ "out/part-00000.csv": "a" }), "out"), "NOT_AN_OUTPUT", /not an earlier output/],
    [join(scratch({ "out/.git/HEAD": "a" }), "out"), "NOT_AN_OUTPUT", /".git"/],
    [join(scratch({ out: "a" }), "out"), "NOT_AN_OUTPUT", /is a file/],
  ];
  for (const [directory, code, message] of cases) {
    const before = contentsOf(dirname(directory));
    await assert.rejects(run(numbers(1, directory, overwrite)), { code, message });
    await assert.rejects(run(numbers(1, directory)), {
      code: "OUTPUT_EXISTS",
      message: /overwrite/,
    });
    assert.deepEqual(contentsOf(dirname(directory)), before);
  }
});

test("an input of the same run is never replaced, under any name", async () => {
  const [directory, unchanged] = await earlier();
  const link = fresh();
  fs.symlinkSync(directory, link);
  for (const [from, to] of [
    [directory, directory],
    [`${link}/*.ndjson`, directory],
    [directory, link],
    [dirname(directory), directory],
  ]) {
    await assert.rejects(run(writeLines(to, overwrite)(R.fromFiles(from))), {
      code: "OUTPUT_IS_INPUT",
    });
  }
  unchanged();
});

test("empty directories, missing parents and links are all places to write", async () => {
  const empty = scratch({ ".DS_Store": "" });
  fs.chmodSync(empty, 0o750);
  const [link, target] = [fresh(), fresh()];
  fs.symlinkSync(target, link);
  for (const directory of [empty, join(fresh(), "a", "b/"), link]) {
    assert.equal(textOf(await run(numbers(1, directory))), "0\n");
    assert.equal(textOf(await run(numbers(2, directory, overwrite))), "0\n1\n");
  }
  assert.equal(fs.statSync(empty).mode & 0o777, 0o750);
  assert.equal(fs.realpathSync(link), target);
});

test("a place that cannot be written gives a clear error", async () => {
  await assert.rejects(run(numbers(1, join(scratch({ file: "" }), "file", "out"))), {
    code: "UNWRITABLE_OUTPUT",
    message: /part of the path is a file/,
  });
  const { stderr } = inProcess(
    scratch(),
    "process.chdir(process.argv[1]); await run(write(R.range(0, 1)))",
  );
  assert.match(stderr, /working directory.*Write to a folder inside it/);
});

test("several writers in one run share the flow, and appear together or not at all", async () => {
  for (const way of ways) {
    const folder = scratch();
    let calls = 0;
    const flow = pipe(
      range(0, 3),
      map((n) => (calls++, n)),
    );
    const json = writeNdjson(join(folder, "a"))(flow);
    const failing = all([json, writeLines(join(folder, "b"))(flow)]);
    await assert.rejects(way(failing), { code: "UNWRITABLE_VALUE" });
    assert.deepEqual(contentsOf(folder), {});
    calls = 0;
    const lines = pipe(flow, map(String), writeLines(join(folder, "b")));
    const result = await way(all({ json, again: json, lines, count: R.count(flow) }));
    assert.deepEqual(
      [textOf(result.json), textOf(result.lines), result.again.rows, result.count, calls],
      ["0\n1\n2\n", "0\n1\n2\n", 3, 3, 3],
    );
  }
});

test("outputs of one run may not overlap", async () => {
  const directory = fresh();
  const input = join(scratch({ "in.ndjson": "1\n" }), "in.ndjson");
  const badRows = { writeTo: join(directory, "bad.ndjson") };
  for (const job of [
    all([numbers(1, directory), numbers(2, directory)]),
    all([numbers(1, join(directory, "inner")), numbers(2, directory)]),
    writeNdjson(directory)(R.fromNdjson(input, undefined, { badRows })),
  ]) {
    await assert.rejects(run(job), { code: "OUTPUTS_OVERLAP" });
  }
  assert.deepEqual(contentsOf(dirname(directory)), {});
});

test("what appears in the output's place during the run is kept", async () => {
  const directory = fresh();
  const intruding = map((n) => (fs.writeFileSync(directory, "mine"), n));
  const job = pipe(range(0, 1), intruding, writeNdjson(directory, overwrite));
  await assert.rejects(run(job), { code: "NOT_AN_OUTPUT" });
  assert.deepEqual(contentsOf(dirname(directory)), { out: "mine" });
});

test("a failure or an abort part-way leaves the earlier output whole and nothing else", async () => {
  const [directory, unchanged] = await earlier();
  const until = (stop) =>
    pipe(
      range(0, 200_000),
      map((n) => (n === 150_000 ? stop() : n)),
      writeNdjson(directory, overwrite),
    );
  for (const way of ways) {
    await assert.rejects(way(until(assert.fail)), { code: "HANDLER_THREW" });
    unchanged();
  }
  const control = new AbortController();
  const job = until(() => (control.abort(), 0));
  await assert.rejects(run(job, { signal: control.signal }), { code: "ABORTED" });
  unchanged();
  assert.equal(process.listeners("exit").filter(({ name }) => name === "removeAll").length, 0);
});

test("process.exit and a disk that takes no more leave the earlier output whole", async () => {
  const [directory, unchanged] = await earlier();
  const exiting = "await run(write(R.map((n) => n < 9e4 ? n : process.exit(3))(R.range(0, 1e5))))";
  assert.equal(inProcess(directory, exiting).status, 3);
  unchanged();
  const { stderr } = inProcess(directory, "await run(write(R.range(0, 1e5)))", "ulimit -f 8;");
  assert.match(stderr, /Cannot write to .*out: EFBIG[^]*UNWRITABLE_OUTPUT/);
  unchanged();
});

/** Does `act` in place of the `nth` call of a function of `fs`. */
const sabotage = (name, nth, act) => `const real = fs.${name}; let calls = 0;
  fs.${name} = (...args) => { if (++calls === ${nth}) ${act}; return real(...args); };
  syncBuiltinESMExports();`;

/** Without koffi, replacing an output takes two renames. */
const withoutExchange = `const Module = process.getBuiltinModule("node:module"), load = Module._load;
  Module._load = (name, ...rest) => load(name === "koffi" ? "./missing" : name, ...rest);`;

test("a crash while writing shows no partial part, and the next run clears up", async () => {
  const [before, after] = ["0\n1\n2\n", "0\n1\n"];
  for (const [name, nth, visible, restored, setUp = ""] of [
    ["appendFileSync", 1, before, before],
    ["fsyncSync", 2, before, before],
    ["renameSync", 2, undefined, before, withoutExchange],
    ["renameSync", 3, after, after, withoutExchange],
    ...(process.platform === "linux" ? [["renameSync", 1, after, after]] : []),
    ["rmSync", 1, after, after],
  ]) {
    const [directory] = await earlier();
    const kill = setUp + sabotage(name, nth, 'process.kill(process.pid, "SIGKILL")');
    assert.equal(inProcess(directory, `${kill} await run(write(R.range(0, 2)))`).signal, "SIGKILL");
    assert.equal(contentsOf(dirname(directory))["out/part-00000.ndjson"], visible);
    await assert.rejects(run(numbers(1, directory)), { code: "OUTPUT_EXISTS" });
    assert.deepEqual(fs.readdirSync(dirname(directory)), ["out"]);
    assert.equal(contentsOf(directory)["part-00000.ndjson"], restored);
  }
});

test("if the second output cannot be published, the first is taken back", async () => {
  const [directory, unchanged] = await earlier();
  const fail = `const real = fs.renameSync;
    fs.renameSync = (from, to) => real(to.endsWith("out2") ? "" : from, to);
    syncBuiltinESMExports();`;
  const jobs = 'R.all([write(R.range(0, 9)), R.writeNdjson(process.argv[1] + "2")(R.range(0, 9))])';
  for (const setUp of ["", withoutExchange]) {
    const { stderr } = inProcess(directory, `${setUp} ${fail} await run(${jobs})`);
    assert.match(stderr, /UNWRITABLE_OUTPUT/);
    unchanged();
  }
});

test("runs that overlap leave each other's staging alone", async () => {
  const folder = scratch();
  const results = await Promise.all([1, 2].map((n) => run(numbers(n, join(folder, `${n}`)))));
  assert.deepEqual(results.map(textOf), ["0\n", "0\n1\n"]);
});

test("explaining touches nothing", async () => {
  const [directory, unchanged] = await earlier();
  const job = numbers(5, directory, { ...overwrite, partitionBy: (n) => n });
  assert.match(explain(job), /write from this rank: ndjson files in ".*out" #1\n.*partitionBy/);
  const plans = [];
  launcher.explain = { format: "mermaid", print: (plan) => plans.push(plan) };
  try {
    assert.deepEqual(await run(job), { files: [], rows: 0 });
  } finally {
    delete launcher.explain;
  }
  assert.match(plans[0], /ndjson files/);
  unchanged();
});

test("verify checks what reaches a writer, and writes once if that holds", async () => {
  const reducing = (combine, directory) =>
    pipe(
      range(0, 20),
      R.groupBy(() => 0),
      R.reduce(combine),
      writeNdjson(directory),
    );
  assert.equal(textOf(await verify(reducing((a, b) => a + b, fresh()))), "[0,190]\n");
  const directory = fresh();
  await assert.rejects(verify(reducing((a, b) => a - b, directory)), { code: "NOT_DETERMINISTIC" });
  assert.deepEqual(contentsOf(dirname(directory)), {});
});

test.run();
