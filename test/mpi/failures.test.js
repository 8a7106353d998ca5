// Whatever goes wrong, the whole job ends, says why once, and leaves nothing.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "uvu";
import { mpirun, mpis, rankflow, withMpi } from "../support/mpi.js";
import { scratch } from "../support/scratch.js";

const program = "test/programs/cluster.ts";

/** The scenario, its status, and what it says. A launcher picks its own status when ranks differ. */
const failures = [
  [
    "handlerThrows",
    1,
    /^error HANDLER_THREW: The map handler at .*cluster.ts:\d+:\d+ threw RangeError/gm,
  ],
  ["handlerExits", "any", /^error RANK_LOST: Rank [12] stopped: its process exited with code 7/gm],
  ["timerThrows", 1, /^error RANK_LOST: Rank [12] stopped: .*outside any handler.*Error: stray/gm],
  ["scriptThrows", 1, /^Error: in the script\n +at .*cluster.ts/gm],
  ["scriptExits", 3, undefined],
  ["othersLoop", 1, /^error HANDLER_THREW: .*last one/gm],
];

for (const mpi of mpis) {
  const onMpi = (name, body) => withMpi(mpi, test)(`${mpi.name}: ${name}`, body);

  for (const [scenario, expected, message] of failures) {
    onMpi(scenario, async () => {
      const folder = scratch();
      const { status, stderr, left } = await mpirun(mpi, 3, rankflow(program, scenario, folder));
      assert.ok(expected === "any" ? status > 0 : status === expected, `${status}\n${stderr}`);
      if (message) assert.equal(stderr.match(message)?.length, 1, stderr);
      assert.equal(stderr.match(/^\w*error\b/gim)?.length, message && 1, stderr);
      assert.deepEqual([left, readdirSync(folder)], [[], []]);
    });
  }

  onMpi("a killed rank ends the job, and nothing is published", async () => {
    const folder = scratch();
    const job = await mpirun(mpi, 3, rankflow(program, "killed", folder));
    assert.notEqual(job.status, 0);
    assert.match(job.stdout + job.stderr, /signal 9/);
    const visible = readdirSync(folder).filter((name) => !name.startsWith("."));
    assert.deepEqual([job.left, visible], [[], []]);
  });

  onMpi("a rank that never leaves a failed run fails the next, and is ended", async () => {
    const env = { RANKFLOW_MPI_TIMEOUT: "1" };
    const job = await mpirun(mpi, 3, rankflow(program, "goesOnStuck"), { env });
    assert.match(job.stdout, /^RANK_STUCK: .* rank 1 on \S+ is still busy/m);
    assert.match(job.stderr, /a rank is still busy, so the job is aborted/);
    assert.deepEqual([job.status, job.left], [0, []]);
  });
}

test.run();
