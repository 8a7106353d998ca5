import assert from "node:assert/strict";
import { test } from "uvu";
import { outputOf, rankflowRun } from "../support/programs.js";

const suite = (part) => outputOf(rankflowRun(["test/collections/programs/suite.ts", part]));

test("elements and their messages, on one rank, threads and simulated", () => {
  assert.match(suite("elements"), /^\d\d runs\n$/);
});

test("misuse gets an error that names the cause", () => {
  assert.match(suite("misuse"), /^\d\d runs\n$/);
});

test("schedules of migration under traffic lose, repeat and reorder no message", () => {
  assert.match(suite("schedules"), /^\d{5,} messages\n120 runs\n$/);
});

test.run();
