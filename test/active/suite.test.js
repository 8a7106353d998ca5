import assert from "node:assert/strict";
import { test } from "uvu";
import { outputOf, rankflowRun } from "../support/programs.js";

const everyWay = ["one", "threads", "simulated"];
const suite = (part) => outputOf(rankflowRun(["test/programs/active.ts", part, ...everyWay]));

test("messages, collectives, containers and pipelines, on one rank, threads and simulated", () => {
  assert.match(suite("right"), /^\d{3} runs\n$/);
});

test("misuse gets an error that names the cause, and the process ends", () => {
  assert.match(suite("misuse"), /^\d\d runs\n$/);
});

test("a tight loop and a flood from handlers keep to the budget, and notice a lost rank", () => {
  const { lost, before, bufferBytes, messages, results } = JSON.parse(
    outputOf(rankflowRun(["test/programs/floods.ts"])),
  );
  for (const [name, ranks] of Object.entries(results)) {
    assert.equal(ranks[1].handled, messages, name);
    assert.ok(ranks[0].bytesSent > 180 * bufferBytes, name);
    for (const { peakBufferBytes, memory } of ranks) {
      assert.ok(peakBufferBytes <= bufferBytes, name);
      // Most of this is garbage that has yet to be collected.
      assert.ok(memory - before < 160 * 2 ** 20, `${name}: ${memory - before}`);
    }
  }
  assert.equal(lost, "RANK_LOST");
  assert.equal(results.body[0].spilledBytes, 0);
  assert.ok(results.body[0].waitSeconds > 0);
  assert.ok(results.handlers.every(({ spilledBytes }) => spilledBytes > 0));
});

test.run();
