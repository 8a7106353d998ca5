import assert from "node:assert/strict";
import { test } from "uvu";
import { outputOf, rankflowRun } from "../support/programs.js";
import { scratch } from "../support/scratch.js";

test("fast paths agree with plain arrays and the general paths, and explain names them", () => {
  const plans = outputOf(rankflowRun(["test/programs/fast-paths.ts", scratch()]));
  for (const words of [
    'split on ","',
    "sort for the first 7",
    "reads city; pure",
    "gives {low, high}",
    "reads all",
  ]) {
    assert.ok(plans.includes(words), words);
  }
});

test.run();
