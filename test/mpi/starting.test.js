// The ways to start a job, and what keeps one from starting.
import assert from "node:assert/strict";
import { mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import { detectLaunch } from "../../build/runtime/mpi/launch.js";
import { mpirun, mpis, rankflow, withMpi } from "../support/mpi.js";
import { outputOf, root } from "../support/programs.js";
import { cli, env, project, read, rankflow as command, write } from "../support/project.js";
import { scratch } from "../support/scratch.js";

const script = `
import * as R from "rankflow";
import { run } from "rankflow/runtime";
console.log("top level");
const pids = R.pipe(R.range(0, 9), R.map(() => process.pid), R.distinct, R.count);
run(pids).then((count) => console.log(count));
`;
const cwd = project({
  "package.json": { type: "module" },
  "job.ts": script,
  "faulty.ts": `${script}\nlet n = 0;\nR.map(() => n++);`,
  "required.cjs": `require("rankflow/runtime");\nconsole.log("top level");`,
  // Notes each process that loads TypeScript.
  "spy.cjs": `process.on("exit", () => {
    if (Object.keys(require.cache).some((path) => path.includes("ts-morph"))) console.log("compiled");
  });`,
});
mkdirSync(join(cwd, "node_modules/.bin"));
symlinkSync(cli, join(cwd, "node_modules/.bin/rankflow"));
const built = command(cwd, "build", "--out", "out", "job.ts");
const { RANKFLOW_CACHE } = env;

/** A copy of the package, with `edit` applied to its scripts. */
function installation(edit) {
  const folder = scratch({ "package.json": read(root, "package.json") });
  symlinkSync(join(root, "node_modules"), join(folder, "node_modules"));
  mkdirSync(join(folder, "dist"));
  for (const name of readdirSync(`${root}dist`).filter((file) => file.endsWith(".js"))) {
    write(folder, { [`dist/${name}`]: edit(read(root, `dist/${name}`)) });
  }
  return join(folder, "dist/cli.js");
}

function assertRefused({ status, stdout, stderr, left }, message) {
  assert.notEqual(status, 0);
  assert.match(stderr, message);
  assert.equal(stderr.match(/^error /gm).length, 1, stderr);
  assert.deepEqual(left, []);
  return stdout;
}

test("the launcher is told from the environment", () => {
  const seen = (variables) => {
    const launch = detectLaunch(variables);
    return launch && [launch.rank, launch.size, launch.family];
  };
  const step = { SLURM_PROCID: "1", SLURM_STEP_NUM_TASKS: "2" };
  const openMpi = { OMPI_COMM_WORLD_RANK: "3", OMPI_COMM_WORLD_SIZE: "4", PMIX_RANK: "3" };
  assert.deepEqual(seen({ ...step, ...openMpi }), [3, 4, "Open MPI"]);
  assert.deepEqual(seen({ ...step, PMI_RANK: "3", PMI_SIZE: "4" }), [3, 4, "MPICH"]);
  assert.deepEqual(seen({ ...step, PMIX_RANK: "1" }), [1, 2, undefined]);
  assert.deepEqual(seen(step), [1, 2, undefined]);
  assert.equal(seen({}), undefined);
  assert.equal(seen({ SLURM_PROCID: "0", SLURM_NTASKS: "64" }), undefined);
  assert.equal(seen({ PMI_RANK: "0", PMI_SIZE: "1" }), undefined);
  assert.equal(seen({ ...openMpi, RANKFLOW_MPI: "off" }), undefined);
});

for (const mpi of mpis) {
  const onMpi = (name, body) => withMpi(mpi, test)(`${mpi.name}: ${name}`, body);
  const start = (args, variables, ranks = 2) =>
    mpirun(mpi, ranks, args, { cwd, env: { RANKFLOW_CACHE, ...variables } });
  const node = process.execPath;

  onMpi("through npx, one rank compiles and one runs the top level", async () => {
    const spied = { NODE_OPTIONS: "--require ./spy.cjs", npm_config_offline: "true" };
    write(cwd, { "job.ts": `${script}// Not yet compiled for ${mpi.name}.` });
    const job = await start(["npx", "rankflow", "run", "job.ts"], spied, 3);
    assert.equal(outputOf(job), "top level\n3\ncompiled\n");
  });

  onMpi("built output runs under plain node, as does `require` and the loader", async () => {
    outputOf(built);
    assert.equal(outputOf(await start([node, "out/job.js"])), "top level\n2\n");
    assert.equal(outputOf(await start([node, "required.cjs"])), "top level\n");
    const loaded = await start([node, "--import", "rankflow/register", "job.ts"]);
    assert.equal(outputOf(loaded), "top level\n2\n");
  });

  onMpi("a missing library is reported once", async () => {
    const job = await start(rankflow("job.ts"), { RANKFLOW_MPI_LIBRARY: "/absent/libmpi.so" });
    assertRefused(job, /^error MPI_MISSING: .*\n.*absent\/libmpi.so.*\n.*LD_LIBRARY_PATH/);
  });

  onMpi("another MPI's library does not run the script once on each rank", async () => {
    const { library } = mpis.find((other) => other !== mpi);
    const variables = { ...mpis[0].pinned("lo").env, OMPI_MCA_ess_singleton_isolated: "1" };
    const job = await start(rankflow("job.ts"), { ...variables, RANKFLOW_MPI_LIBRARY: library });
    assert.equal(
      assertRefused(job, /^error MPI_LAUNCH: .* do not belong together/m).includes("top"),
      false,
    );
  });

  onMpi("ranks with different builds of rankflow refuse each other", async () => {
    const other = installation((text) => text.replace(/\["[0-9a-f]{16}",/, '["another",'));
    const both = [...rankflow("job.ts"), ":", "-n", "1", node, other, "run", "job.ts"];
    assertRefused(await start(both, {}, 1), /^error DIFFERENT_BUILD: Rank 1 on .*\n?.*npm ci/);
  });
}

const [first] = mpis;

withMpi(first, test)("a compile error is shown once", async () => {
  const job = await mpirun(first, 3, rankflow("faulty.ts"), { cwd, env: { RANKFLOW_CACHE } });
  assert.deepEqual([job.status, job.stdout, job.left], [1, "", []]);
  assert.equal(job.stderr.match(/CAPTURE_WRITE/g).length, 1, job.stderr);
});

withMpi(first, test)("a faulty command line is reported once", async () => {
  const { status, stderr } = await mpirun(first, 3, rankflow("--rank", "2", "job.ts"), { cwd });
  assert.deepEqual([status, stderr.match(/no option --rank/g).length], [2, 1]);
});

withMpi(first, test)("without koffi, the message says to install it", async () => {
  const bare = installation((text) => text.replace('("koffi")', '("koffi-is-absent")'));
  const job = await mpirun(first, 2, [process.execPath, bare, "run", "job.ts"], { cwd });
  assertRefused(job, /^error MPI_MISSING: .*koffi.*\nRun `npm install koffi`/);
});

withMpi(first, test)("the command refuses a script that imports another installation", async () => {
  const args = [process.execPath, installation((text) => text), "run", "out/job.js"];
  assertRefused(await mpirun(first, 2, args, { cwd }), /^error DIFFERENT_BUILD: .*npx rankflow/);
});

test.run();
