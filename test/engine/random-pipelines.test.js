import assert from "node:assert/strict";
import { test } from "uvu";
import { outputOf, rankflowRun, runUncompiled } from "../support/programs.js";

const program = "test/programs/random-pipelines.ts";

test("uncompiled pipelines agree with plain arrays, on one rank and simulated", () => {
  assert.equal(outputOf(runUncompiled(program, ["200", "1"])), "200 pipelines agree\n");
});

test("compiled pipelines agree with plain arrays on 1, 2 and 5 threads", () => {
  const output = outputOf(rankflowRun([program, "60", "1", "2", "5"]));
  assert.equal(output, "60 pipelines agree\n");
});

test.run();
