// The programs that test threads, under each MPI. Their own tests say what they check.
import assert from "node:assert/strict";
import { test } from "uvu";
import { agreedPrograms } from "../support/agreed-programs.js";
import { mpirun, mpis, rankflow, withMpi } from "../support/mpi.js";
import { outputOf } from "../support/programs.js";
import { scratch } from "../support/scratch.js";
import { withSharedData } from "../support/shared-data.js";

for (const mpi of mpis) {
  const onMpi = (name, body) => withMpi(mpi, test)(`${mpi.name}: ${name}`, body);
  const printed = async (ranks, ...args) => outputOf(await mpirun(mpi, ranks, rankflow(...args)));

  for (const { name, args, expected, needsData } of agreedPrograms) {
    (needsData ? withSharedData(onMpi) : onMpi)(name, async () => {
      assert.equal(await printed(3, `examples/${name}.ts`, ...args), expected);
    });
  }

  onMpi("random pipelines agree with plain arrays on 2 and 5 ranks", async () => {
    const output = await printed(5, "test/programs/random-pipelines.ts", "20", "2", "5");
    assert.equal(output, "20 pipelines agree\n");
  });

  onMpi("the active layer, and its misuse", async () => {
    assert.match(await printed(3, "test/programs/active.ts", "right", "launched"), /^\d+ runs\n$/);
    assert.match(await printed(2, "test/programs/active.ts", "misuse", "launched"), /^\d+ runs\n$/);
  });

  onMpi("floods keep to the budget, and notice a lost rank", async () => {
    const { status, stdout } = await mpirun(mpi, 2, rankflow("test/programs/floods.ts"));
    const { lost, bufferBytes, messages, results } = JSON.parse(stdout.split("\n")[0]);
    for (const ranks of [results.body, results.handlers]) {
      assert.equal(ranks[1].handled, messages);
      assert.ok(ranks.every(({ peakBufferBytes }) => peakBufferBytes <= bufferBytes));
    }
    assert.deepEqual([results.body[0].spilledBytes, lost, status], [0, "RANK_LOST", 7]);
  });

  onMpi("writers, and a failure among them", async () => {
    const output = await printed(3, "test/programs/writing.ts", scratch());
    assert.equal(output, "UNWRITABLE_VALUE 6000 6000 6000 true\n");
  });

  onMpi("every kind of capture", async () => {
    const { status, stdout, stderr } = await mpirun(
      mpi,
      3,
      rankflow("test/compiler/captures/main.ts"),
    );
    assert.deepEqual([status, stderr], [0, "other/steps.ts was loaded\n"]);
    const cases = stdout.trim().split("\n").map(JSON.parse);
    assert.equal(cases[0].threads, 3);
    assert.deepEqual(
      cases.filter(({ fault }) => fault !== null),
      [],
    );
  });
}

test.run();
