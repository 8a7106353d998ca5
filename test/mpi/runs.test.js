// Many runs of one script, in one job.
import assert from "node:assert/strict";
import { test } from "uvu";
import { mpirun, mpis, rankflow, withMpi } from "../support/mpi.js";
import { outputOf } from "../support/programs.js";
import { scratch } from "../support/scratch.js";

const folder = scratch();
const onAll = (value) => Array(3).fill(value);
const sumBelow = (count) => (count * (count - 1)) / 2;

const expectations = {
  "a run has every process, or as many as it asks for": ["ranksUsed", [1, 2, 3]],
  "a run cannot have more": ["tooMany", "TOO_FEW_RANKS"],
  "the script may catch a failure and go on": ["afterFailure", ["HANDLER_THREW", "ABORTED", 3]],
  "a loop over a stream may start runs, and leave early": ["insideStream", [0, 1, 2, 3]],
  "runs that block do not deadlock when they overlap": [
    "floodsOverlap",
    [onAll(sumBelow(20_000)), onAll(sumBelow(30_000))],
  ],
  "a hundred runs follow each other": ["manyRuns", sumBelow(100)],
  "a capture larger than one MPI message arrives": [
    "largeCapture",
    onAll([2 ** 26 + 1000, 1, 2, 3]),
  ],
  "ranks follow the script's variables, directory and arguments": [
    "surroundings",
    onAll(["yes", folder, "all"]),
  ],
  "a program that the script starts is no rank": ["child", "alone\n"],
  "a deadlock is found": ["deadlock", "DEADLOCK"],
  "an abandoned stream lets the job end": ["abandonsStream", 0],
};

for (const mpi of mpis) {
  let job;
  const seen = async () => {
    job ??= mpirun(mpi, 3, rankflow("test/programs/cluster.ts", "all", folder));
    assert.deepEqual((await job).left, []);
    return JSON.parse(outputOf(await job));
  };
  for (const [claim, [name, expected]] of Object.entries(expectations)) {
    withMpi(mpi, test)(`${mpi.name}: ${claim}`, async () => {
      assert.deepEqual((await seen())[name], expected);
    });
  }
  withMpi(mpi, test)(`${mpi.name}: an idle rank does not spin`, async () => {
    for (const share of (await seen()).idleShare) assert.ok(share < 0.3, `${share} of a core`);
  });
}

test.run();
