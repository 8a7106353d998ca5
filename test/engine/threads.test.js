import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { test } from "uvu";
import { outputOf, rankflowRun, root } from "../support/programs.js";
import { scratch } from "../support/scratch.js";

const program = "test/programs/threads.ts";
const file = `${scratch({ "n.csv": `n\n${[...Array(100).keys()].join("\n")}` })}/n.csv`;
// That each process ends by itself is part of every test here.
const seen = (scenario, options) =>
  JSON.parse(outputOf(rankflowRun([program, scenario, file], options)));

test("an explicit rank count is obeyed, also in overlapping runs", () => {
  assert.deepEqual(seen("threadsUsed"), [1, 2, 5]);
});

test("a handler's error has its .ts line, the input's line and the cause", () => {
  const line =
    readFileSync(root + program, "utf8")
      .split("\n")
      .findIndex((text) => text.endsWith("THROWS")) + 1;
  for (const { code, message, stack, status } of seen("throws")) {
    assert.deepEqual([code, status], ["HANDLER_THREW", 418]);
    assert.match(
      message,
      new RegExp(`^The map handler at .*threads.ts:${line - 1}:\\d+ threw RangeError: unlucky`),
    );
    assert.match(message, /while reading .*n.csv:79$/);
    assert.match(stack, new RegExp(`threads.ts:${line}:`));
  }
});

test("an error ends the run while other ranks are stuck", () => {
  assert.match(seen("othersHang").message, /last one/);
});

test("a thread that exits fails the run, even while rank 0 is blocked sending to it", () => {
  for (const scenario of ["exits", "exitsUnderFlood"]) {
    assert.match(seen(scenario).message, /^Rank 1 stopped: its thread exited with code 7/);
  }
});

test("a signal stops a run", () => assert.equal(seen("aborts").code, "ABORTED"));

test("what handlers print is not lost", () => {
  const lines = rankflowRun([program, "prints"]).stderr.trim().split("\n");
  assert.deepEqual(
    lines.map(Number).sort((a, b) => a - b),
    [...Array(50).keys()],
  );
});

test("a message larger than the buffer arrives", () => {
  assert.deepEqual(
    seen("largeMessage"),
    ["0", "1", "2", "3"].map((last) => [1 << 20, last]),
  );
});

test("a key with 90 % of the rows is combined in a small heap", () => {
  const env = { ...process.env, NODE_OPTIONS: "--max-old-space-size=48" };
  assert.deepEqual(seen("hotKey", { env }), [["hot", { rows: 18_000_000, last: 19_999_999 }]]);
});

test("an abandoned stream lets the process end", () => assert.equal(seen("abandonsStream"), 0));

test("toTask gives Right or Left", () => {
  assert.deepEqual(seen("asTask"), [{ _tag: "Right", right: 3 }, "NO_INPUT"]);
});

test("uncompiled code refuses more ranks, and says how to compile", async () => {
  const job = R.pipe(
    R.range(0, 3),
    R.map((n) => n),
    R.count,
  );
  await assert.rejects(run(job, { ranks: 2 }), {
    code: "NOT_COMPILED",
    message: /not compiled: map.\n.*rankflow run FILE/,
  });
});

test.run();
