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
    "adds total, kind",
  ]) {
    assert.ok(plans.includes(words), words);
  }
});

test("states are merged rightly where rows pass uncombined, wait, and are read twice", () => {
  assert.equal(outputOf(rankflowRun(["test/programs/many-keys.ts"])), "agreed\n");
});

test("a filter's promise or Option, and an edge that is no pair, are refused", () => {
  assert.equal(outputOf(rankflowRun(["test/programs/misread-results.ts"])), "refused\n");
});

test.run();
