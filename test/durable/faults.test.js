import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { test } from "uvu";
import { outputOf, rankflowRun, root } from "../support/programs.js";
import { scratch } from "../support/scratch.js";

const program = `${root}test/durable/programs/faults.ts`;

function started(scenario, { flags = [], shell = "" } = {}) {
  const folder = scratch();
  const node = [process.execPath, ...flags, `${root}dist/cli.js`, "run", program, scenario, folder];
  const options = { encoding: "utf8", timeout: 120_000, killSignal: "SIGKILL" };
  return { folder, ...spawnSync("sh", ["-c", `${shell} exec "$@"`, "sh", ...node], options) };
}

function seen(scenario, options) {
  const result = started(scenario, options);
  return [JSON.parse(outputOf(result)), result.folder];
}

async function assertEarlierOutputIsAlone(folder) {
  assert.deepEqual(await run(R.collect(R.fromNdjson(join(folder, "out")))), [0, 1, 2]);
  const unfinished = /(^|\/)(\.rankflow|_draft)/;
  assert.deepEqual(
    readdirSync(folder, { recursive: true }).filter((name) => unfinished.test(name)),
    [],
  );
}

test("a lost thread costs a retry from the checkpoint, with the first try's captures", () => {
  const [{ sum, calls, notices }] = seen("retries");
  assert.deepEqual([sum, calls, notices.length], [999_000, 1000, 2]);
  assert.match(notices[1], /^Rank 1 stopped: .* starts again \(try 3 of 3\)/);
});

test("tries are bounded", () => {
  const [{ failure, deaths }] = seen("givesUp");
  assert.match(failure, /^RANK_LOST: Rank 1 stopped.*\n.*that was try 2 of 2/);
  assert.equal(deaths, 2);
});

test("a body is tried again unless it has saved something", () => {
  const [[ranks, failure]] = seen("bodies");
  assert.deepEqual(ranks, [0, 1]);
  assert.match(failure, /^RANK_LOST.*\n.*has already saved or written/);
});

test("a stream goes on where it was, or fails where it cannot know that", () => {
  assert.deepEqual(seen("streamInOrder")[0], { result: [...Array(2000).keys()], deaths: 1 });
  assert.match(seen("streamInNoOrder")[0].result, /^RANK_LOST.*\n.*no fixed order/);
  assert.match(seen("streamThatDiffers")[0].result, /^RANK_LOST.*the next try gave other items/);
});

test("an AbortSignal stops a run that spills, and leaves nothing open", async () => {
  const [{ failure, ...left }, folder] = seen("aborts");
  assert.match(failure, /^ABORTED/);
  assert.deepEqual(left, { opened: 0, listeners: 0 });
  await assertEarlierOutputIsAlone(folder);
});

test("Ctrl-C cleans up and ends the process by its signal", async () => {
  const { signal, folder } = started("interrupted");
  assert.equal(signal, "SIGINT");
  await assertEarlierOutputIsAlone(folder);
});

test("a script's own handling of Ctrl-C stands", async () => {
  const [failure, folder] = seen("handlesInterrupt");
  assert.match(failure, /^ABORTED/);
  await assertEarlierOutputIsAlone(folder);
  const deferring = started("defersInterrupt");
  assert.equal(deferring.status, 130);
  await assertEarlierOutputIsAlone(deferring.folder);
});

test("a disk that takes no more gives an error, and what was there stays whole", async () => {
  const [{ failures, ...rest }, folder] = seen("fullDisk", { shell: "ulimit -f 1000;" });
  assert.match(failures[0], /^CANNOT_SPILL: .*EFBIG.*TMPDIR/);
  assert.match(failures[1], /^UNWRITABLE_CHECKPOINT: .*saved: EFBIG/);
  assert.match(failures[2], /^UNWRITABLE_OUTPUT: .*out: EFBIG/);
  assert.deepEqual(rest, { earlier: [0, 1, 2], notices: [] });
  await assertEarlierOutputIsAlone(folder);
});

test("an input that changes during the run gives an error, and nothing is stored", async () => {
  const [failures, folder] = seen("inputChanges");
  ["was cut short", "grew", "was modified"].forEach((how, at) =>
    assert.match(failures[at], new RegExp(`^INPUT_CHANGED: .*input ${how} during the run`)),
  );
  assert.deepEqual(
    readdirSync(folder, { recursive: true }).filter((name) => name.includes("_checkpoint")),
    [],
  );
  await assertEarlierOutputIsAlone(folder);
});

test("a failed run leaves no part of its list of bad rows", () => {
  const [failure, folder] = seen("badRowsOfFailedRun");
  assert.match(failure, /threw Error: 1 hidden/);
  assert.deepEqual(readdirSync(folder), ["input"]);
});

const smallHeap = { flags: ["--max-old-space-size=64"] };

test("a collect that cannot fit says so, and one that can still works", () => {
  const [[objects, numbers, length]] = seen("collectsTooMuch", smallHeap);
  for (const failure of [objects, numbers]) assert.match(failure, /^TOO_LARGE: .*stream.*writer/);
  assert.equal(length, 200_000);
});

test("objects spill before they outgrow the heap, whatever the budget", () => {
  assert.equal(seen("outgrowsHeap", smallHeap)[0], 600_000);
});

test("a thousand runs, two at a time, leak no thread, handle or memory", () => {
  const [[{ bytes: early, ...before }, { bytes: late, ...after }]] = seen("thousandRuns", {
    flags: ["--expose-gc"],
  });
  assert.deepEqual(after, before);
  assert.ok(late - early < 2e6, `The heap grew by ${late - early} bytes.`);
});

test("--memory sets the budget, and wants a unit", () => {
  const env = { ...process.env, TMPDIR: join(scratch(), "missing") };
  const withMemory = (size) =>
    rankflowRun(["--memory", size, program, "outgrowsHeap", scratch()], { env });
  assert.match(withMemory("1.5MB").stderr, /^error CANNOT_SPILL/);
  assert.match(withMemory("512").stderr, /--memory must be a size with its unit/);
});

test.run();
