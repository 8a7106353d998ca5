// `--trace` and `--stats` on a compiled program, on threads and under MPI.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import { mpirun, mpis, rankflow, withMpi } from "../support/mpi.js";
import { rankflowRun, root } from "../support/programs.js";
import { scratch } from "../support/scratch.js";
import { readTrace } from "./reading.js";

const program = "test/programs/traced.ts";
const source = readFileSync(root + program, "utf8").split("\n");
const at = (text) => `${program}:${source.findIndex((line) => line.includes(text)) + 1}:`;
const ranksWith = ({ of }, name) =>
  of("point")
    .filter((it) => it.name === name)
    .map(({ rank }) => rank);

function checkPipeline(folder, ranks) {
  const { of, flows, report, metadata } = readTrace(folder);
  assert.equal(new Set(of("phase").map(({ rank }) => rank)).size, ranks);
  assert.ok(
    of("compute").some(({ name, rank }) => rank > 0 && name.startsWith(`map at ${at("R.map(")}`)),
  );
  assert.equal(of("span").length, 3);
  assert.equal(flows.length, of("send").length);
  assert.ok(flows.some(([send, { name }]) => send.rank > 0 && name === "receive for aggregate #1"));
  assert.deepEqual(
    report
      .rowsOf("plan")
      .slice(1, 5)
      .map((row) => row[1]),
    ["30,000", "30,000", "30,000", "90,000"],
  );
  assert.deepEqual(metadata.incompleteRanks, []);
}

function checkRelay(folder, ranks) {
  const { of, flows } = readTrace(folder);
  const turns = of("integer").sort((a, b) => a.ts - b.ts);
  assert.deepEqual(
    turns.map(({ rank, args }) => [rank, args.value]),
    Array.from({ length: 30 }, (_, turn) => [turn % ranks, turn]),
  );
  assert.equal(
    flows.filter(([, { name }]) => name.startsWith(`call at ${at("comm.call(")}`)).length,
    30,
  );
  assert.ok(of("idle").length >= 30);
}

function checkFailure(folder, ranks) {
  const trace = readTrace(folder);
  assert.match(trace.metadata.failure.message, /on purpose[^]*on rank 1/);
  assert.deepEqual(ranksWith(trace, "late"), [...Array(ranks).keys()]);
}

test("on threads, each run of a script has its trace, however it ends", () => {
  const folder = scratch();
  const cases = ["pipeline", "relay", "throws", "hangs", "is-lost", "exits"];
  const { status, stdout, stderr } = rankflowRun([
    "--ranks",
    "3",
    "--trace",
    folder,
    program,
    ...cases,
  ]);
  assert.deepEqual(
    [status, stdout],
    [7, "ok\nok\nHANDLER_THREW\nHANDLER_THREW\nRANK_LOST\n"],
    stderr,
  );
  assert.ok(stderr.includes(`The trace is in ${join(folder, "run-2")}.`));
  checkPipeline(folder, 3);
  checkRelay(join(folder, "run-2"), 3);
  checkFailure(join(folder, "run-3"), 3);

  const hung = readTrace(join(folder, "run-4"));
  assert.deepEqual([hung.metadata.incompleteRanks, ranksWith(hung, "early")], [[1], [0, 1, 2]]);
  assert.match(hung.report.section("why"), /Rank 1 was last heard from at /);

  for (const attempt of ["run-5", "run-6"]) {
    const lost = readTrace(join(folder, attempt));
    assert.deepEqual(
      [lost.metadata.failure.code, lost.metadata.incompleteRanks],
      ["RANK_LOST", [1]],
    );
    assert.deepEqual(ranksWith(lost, "early"), [0, 2]);
  }

  const exited = readTrace(join(folder, "run-7"));
  assert.match(exited.metadata.failure.message, /exited with status 7/);
  assert.deepEqual(ranksWith(exited, "late"), [0, 1, 2]);
});

test("Ctrl-C leaves a trace, and still ends the process", () => {
  const folder = scratch();
  const { status } = rankflowRun(["--ranks", "2", "--trace", folder, program, "is-interrupted"]);
  const trace = readTrace(folder);
  assert.deepEqual([status, trace.metadata.failure.code], [null, "INTERRUPTED"]);
  assert.deepEqual(ranksWith(trace, "late"), [0, 1]);
});

for (const mpi of mpis) {
  withMpi(mpi, test)(`under ${mpi.name}, clocks that are minutes apart are aligned`, async () => {
    const folder = scratch();
    const env = {
      NODE_OPTIONS: `--require ${JSON.stringify(`${root}test/trace/skewed-clock.cjs`)}`,
    };
    const command = rankflow("--trace", folder, program, "pipeline", "relay", "throws");
    const { status, stdout, stderr } = await mpirun(mpi, 3, command, { env });
    assert.deepEqual([status, stdout], [0, "ok\nok\nHANDLER_THREW\n"], stderr);
    checkPipeline(folder, 3);
    checkRelay(join(folder, "run-2"), 3);
    checkFailure(join(folder, "run-3"), 3);
  });
}

test("--stats prints the short version, and writes nothing", () => {
  const cwd = scratch();
  const { stdout, stderr } = rankflowRun(["--ranks", "2", "--stats", root + program, "pipeline"], {
    cwd,
  });
  assert.equal(stdout, "ok\n");
  assert.match(stderr, /^rankflow: traced\.ts took [\d.]+ m?s on 2 ranks\n +\d+% {2}\w/);
  assert.match(
    stderr,
    /\n {2}1 +range 0 to 30000 +[\d.]+ \S+ +30,000 .*\n {2}2 +aggregate #1 .* 1,000 /,
  );
  assert.deepEqual(readdirSync(cwd), []);
});

test("the answer blames a rank that starts late, and not the one that did its work", () => {
  const slow = `if (!require("node:worker_threads").isMainThread)
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500);`;
  const NODE_OPTIONS = `--require ${JSON.stringify(join(scratch({ "slow.cjs": slow }), "slow.cjs"))}`;
  const args = ["--stats", "--ranks", "2", program, "pipeline"];
  // Compiling has threads of its own.
  rankflowRun(args);
  const { stderr } = rankflowRun(args, { env: { ...process.env, NODE_OPTIONS } });
  assert.match(stderr, /The other ranks wait for rank 1 to start\./);
  assert.doesNotMatch(stderr, /wait for rank 0/);
});

test("an untraced run loads none of the tracer on any rank", () => {
  const loaded = (...flags) => {
    const NODE_V8_COVERAGE = scratch();
    rankflowRun([...flags, "--ranks", "2", program, "pipeline"], {
      env: { ...process.env, NODE_V8_COVERAGE },
    });
    const urls = readdirSync(NODE_V8_COVERAGE).flatMap((name) =>
      JSON.parse(readFileSync(join(NODE_V8_COVERAGE, name), "utf8")).result.map(
        ({ url }) => new URL(url, "file:"),
      ),
    );
    const ours = urls.filter(({ pathname }) => /\/dist\/[^/]+\.c?js$/.test(pathname));
    return ours.filter((url) => readFileSync(url, "utf8").includes("wait for its turn")).length;
  };
  assert.deepEqual([loaded(), loaded("--stats")], [0, 2]);
});

test("the tracer's bytecode is kept once, replaced if it is spoilt, and not needed", () => {
  const RANKFLOW_CACHE = scratch();
  const folder = join(RANKFLOW_CACHE, "scripts");
  const kept = () => readdirSync(folder).filter((name) => name.startsWith("tracer"));
  function trace(script, env) {
    const directory = scratch();
    const flags = ["--trace", directory, "--ranks", "2"];
    const { status, stderr } = rankflowRun([...flags, script, "pipeline"], {
      env: { ...process.env, ...env },
    });
    assert.equal(status, 0, stderr);
    return directory;
  }
  function identitiesAfterRun() {
    checkPipeline(trace(program, { RANKFLOW_CACHE }), 2);
    assert.equal(kept().length, 2);
    return kept().map((name) => statSync(join(folder, name)).ino);
  }
  const first = identitiesAfterRun();
  assert.deepEqual(identitiesAfterRun(), first);
  const paths = kept().map((name) => join(folder, name));
  const cutShort = (whole) => whole.subarray(0, whole.length >> 1);
  for (const spoil of [cutShort, (whole) => whole.fill(0), () => ""]) {
    for (const path of paths) writeFileSync(path, spoil(readFileSync(path)));
    const spoilt = paths.map((path) => statSync(path).ino);
    identitiesAfterRun().forEach((identity, at) => assert.notEqual(identity, spoilt[at]));
  }

  const built = join(
    scratch({
      "built.mjs": `import * as R from "${import.meta.resolve("rankflow")}";
        import { run } from "${import.meta.resolve("rankflow/runtime")}";
        await run(R.count(R.range(0, 10)));`,
    }),
    "built.mjs",
  );
  const unwritable = { RANKFLOW_CACHE: join(paths[0], "no") };
  assert.ok(readTrace(trace(built, unwritable)).of("phase").length > 0);
});

test("faulty flags are usage errors", () => {
  for (const [flags, words] of [
    [["--trace-phases", "3"], /--trace-phases needs --trace DIR/],
    [["--trace", "t", "--trace-phases", "first"], /--trace-phases must be a list such as/],
    [["--trace", "t", "--trace-events", "999999999"], /must be at most 1000000/],
  ]) {
    const { status, stderr } = rankflowRun([...flags, program]);
    assert.equal(status, 2);
    assert.match(stderr, words);
  }
});

test.run();
