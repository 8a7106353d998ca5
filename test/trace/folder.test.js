// Writing a trace destroys nothing but an earlier trace.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import { join } from "node:path";
import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { simulate } from "rankflow/testing";
import { test } from "uvu";
import { scratch } from "../support/scratch.js";
import { readTrace } from "./reading.js";

const counting = (count) => R.count(R.range(0, count));
const rowsIn = (folder) => readTrace(folder).report.rowsOf("plan")[1][1];
const text = (...path) => fs.readFileSync(join(...path), "utf8");
const filesIn = (folder) => fs.readdirSync(folder, { recursive: true }).sort();

/** A directory as an earlier script left it: this one has not traced to its path. */
async function earlier() {
  const trace = scratch();
  for (const count of [1, 2, 3]) await simulate(counting(count), { ranks: 3, trace });
  fs.renameSync(trace, `${trace}-earlier`);
  return `${trace}-earlier`;
}

test("runs of one script each keep their trace, also when they overlap", async () => {
  const trace = join(scratch(), "not/there/yet");
  await run(counting(1), { trace });
  await Promise.all([2, 3].map((count) => run(counting(count), { trace })));
  assert.deepEqual(
    [".", "run-2", "run-3"].map((name) => rowsIn(join(trace, name))),
    ["1", "2", "3"],
  );
});

test("a manifest of version 1 is written, and read", async () => {
  const trace = scratch({
    ".rankflow-trace": "rankflow-trace 1\nreport.html 3 1700000000\n",
    "report.html": "old",
  });
  fs.utimesSync(join(trace, "report.html"), 1_700_000_000, 1_700_000_000);
  await run(counting(4), { trace });
  assert.equal(rowsIn(trace), "4");
  assert.match(text(trace, ".rankflow-trace"), /^rankflow-trace 1\n/);
});

test("an earlier script's traces go, and all else stays", async () => {
  const trace = await earlier();
  const mine = ["notes.txt", "projections/view.rc", "run-2/notes.txt"];
  for (const name of mine) fs.writeFileSync(join(trace, name), "mine");
  fs.writeFileSync(join(trace, "run-2/report.html"), "mine");
  await run(counting(9), { trace });
  assert.equal(rowsIn(trace), "9");
  const own = [
    ".rankflow-trace",
    "projections",
    "projections/folder_test.0.log",
    "projections/folder_test.sts",
    "report.html",
    "trace.json",
  ];
  assert.deepEqual(filesIn(trace), [...own, ...mine, "run-2", "run-2/report.html"].sort());
  await run(counting(10), { trace });
  assert.deepEqual(
    [text(trace, "run-2/report.html"), rowsIn(join(trace, "run-3"))],
    ["mine", "10"],
  );
});

test("a file that only has the name of ours stops the run before it starts", async () => {
  const edited = await earlier();
  fs.appendFileSync(join(edited, "report.html"), "my remarks");
  const outside = scratch({ "a.sts": "mine" });
  const linked = scratch({ ".rankflow-trace": "projections/a.sts 4 0\n" });
  fs.symlinkSync(outside, join(linked, "projections"));
  const job = R.pipe(
    R.range(0, 1),
    R.map(() => assert.fail()),
    R.count,
  );
  for (const trace of [
    scratch({ "trace.json": "mine" }),
    scratch({ "projections/a.0.log": "mine" }),
    edited,
    linked,
  ]) {
    const before = filesIn(trace);
    await assert.rejects(run(job, { trace }), {
      code: "TRACE_EXISTS",
      message: /is in the way.*Move or remove it/,
    });
    assert.deepEqual(filesIn(trace), before);
  }
  await assert.rejects(run(job, { trace: join(outside, "a.sts") }), { code: "UNWRITABLE_TRACE" });
  assert.equal(text(outside, "a.sts"), "mine");
});

test("a manifest cannot name other files", async () => {
  const root = scratch({ "data.csv": "mine", "trace/data.csv": "mine" });
  const stamp = (name) =>
    `${name} 4 ${Math.floor(fs.statSync(join(root, "trace", name)).mtimeMs / 1000)}\n`;
  fs.writeFileSync(join(root, "trace/.rankflow-trace"), stamp("../data.csv") + stamp("data.csv"));
  await run(counting(1), { trace: join(root, "trace") });
  assert.deepEqual([text(root, "data.csv"), text(root, "trace/data.csv")], ["mine", "mine"]);
});

test("a file that appears during the run is kept, and the trace moves aside", async () => {
  const trace = scratch();
  await run(
    R.pipe(
      R.range(0, 1),
      R.map(() => fs.writeFileSync(join(trace, "report.html"), "mine")),
      R.count,
    ),
    { trace },
  );
  assert.deepEqual([text(trace, "report.html"), rowsIn(join(trace, "run-2"))], ["mine", "1"]);
});

test("a trace that cannot be written costs a notice, not the result", async () => {
  const trace = join(scratch(), "trace");
  const notices = [];
  const spoil = () => (fs.rmdirSync(trace), fs.writeFileSync(trace, "mine"));
  const job = R.pipe(R.range(0, 1), R.map(spoil), R.count);
  assert.equal(await run(job, { trace, onNotice: (notice) => notices.push(notice) }), 1);
  assert.match(notices.join(), /^The trace could not be written to /);
  assert.equal(text(trace), "mine");
});

test.run();
