import assert from "node:assert/strict";
import { test } from "uvu";
import { mpirun, mpis, rankflow, withMpi } from "../support/mpi.js";
import { outputOf, rankflowRun } from "../support/programs.js";
import { scratch } from "../support/scratch.js";

const program = "test/collections/programs/suite.ts";
const suite = (part) => outputOf(rankflowRun([program, part, scratch()]));

test("elements and their messages, on one rank, threads and simulated", () => {
  assert.match(suite("elements"), /^\d\d runs\n$/);
});

test("misuse gets an error that names the cause", () => {
  assert.match(suite("misuse"), /^\d\d runs\n$/);
});

test("schedules of migration under traffic lose, repeat and reorder no message", () => {
  assert.match(suite("schedules"), /^\d{5,} messages\n120 runs\n$/);
});

const mpi = mpis.at(-1);
withMpi(mpi, test)(`elements and their messages, under ${mpi.name}`, async () => {
  assert.match(outputOf(await mpirun(mpi, 2, rankflow(program, "launched"))), /^\d\d runs\n$/);
});

test.run();
