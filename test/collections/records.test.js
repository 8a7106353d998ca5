// The files in fixtures/v1 stand for what users have stored. They must never change.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { spmd } from "rankflow/active";
import { simulate } from "rankflow/testing";
import { test } from "uvu";
import { root } from "../support/programs.js";
import { scratch } from "../support/scratch.js";

const fixtures = `${root}test/collections/fixtures/v1`;
const jsonIn = (folder, name) => JSON.parse(readFileSync(join(folder, name), "utf8"));
const loads = [
  { "0,0": 0.5, "0,1": 0.25 },
  { "0,1": 0.5, "1,0": 0.25 },
];
const ends = ["0,0 1,0", "0,1 1,1"];

/** Gives the indices that each rank has at the end. */
function twoPhases(options, { ranks = 2, phases = loads, afterPhase } = {}) {
  const job = spmd(async (comm) => {
    let now;
    const load = (_, index) => now[index] ?? 0;
    const grid = comm.collection([2, 2], () => 0, { name: "grid", load });
    for (now of phases) {
      await comm.nextPhase(options);
      afterPhase?.(comm.rank);
    }
    return Array.from(grid.localItems(), ([index]) => index)
      .sort()
      .join(" ");
  });
  return simulate(job, { ranks });
}

test("version 1 is what is written, and it replaces an earlier run's files", async () => {
  const record = scratch({ "load.0.json": "x".repeat(9000), "load.2.json": "", "mine.txt": "" });
  const seen = [];
  const afterPhase = (rank) => rank === 0 && seen.push(jsonIn(record, "load.0.json").phases.length);
  assert.deepEqual(await twoPhases({ record }, { afterPhase }), ends);
  assert.deepEqual(seen, [1, 2]);
  const names = readdirSync(fixtures);
  assert.deepEqual(readdirSync(record).sort(), [...names, "mine.txt"].sort());
  for (const name of names) assert.deepEqual(jsonIn(record, name), jsonIn(fixtures, name));
});

test("version 1 is replayed whatever the loads, and later phases move nothing", async () => {
  const balancer = { replay: `${fixtures}/placement.json` };
  const record = join(scratch(), "new/folder");
  assert.deepEqual(await twoPhases({ balancer, record }, { phases: [{}, {}, loads[0]] }), ends);
  assert.deepEqual(jsonIn(record, "placement.json").phases, [
    ...jsonIn(fixtures, "placement.json").phases,
    { phase: 2, moves: [] },
  ]);
});

test("a placement that does not fit is refused", async () => {
  const good = jsonIn(fixtures, "placement.json");
  const move = good.phases[0].moves[0];
  const moving = (...moves) => ({ ...good, phases: [{ phase: 0, moves }] });
  const cases = [
    [undefined, /ENOENT/],
    ["{", /JSON/],
    [null, /not a placement/],
    [jsonIn(fixtures, "load.0.json"), /not a placement/],
    [{ ...good, version: 2 }, /its version is 2, and this rankflow reads version 1/],
    [{ ...good, ranks: 3 }, /it is for 3 ranks, and this run has 2/],
    [{ ...good, phases: [good.phases[0], good.phases[0]] }, /phases\[1\] must have a phase/],
    [moving({ ...move, to: 2 }), /phases\[0\].moves\[0\] must have/],
    [moving(move, move), /moves element \[0, 1\] of grid twice/],
    [moving({ ...move, index: [5, 5] }), /phase 0 moves element \[5, 5\] of grid, which does not/],
  ];
  for (const [contents, message] of cases) {
    const text = typeof contents === "string" ? contents : JSON.stringify(contents);
    const replay = join(scratch(text ? { "placement.json": text } : {}), "placement.json");
    await assert.rejects(twoPhases({ balancer: { replay } }), { code: "BAD_PLACEMENT", message });
  }
});

test("a folder that cannot be written is reported", async () => {
  const record = join(scratch({ file: "" }), "file/below");
  await assert.rejects(twoPhases({ record }), {
    code: "UNWRITABLE_OUTPUT",
    message: /file\/below/,
  });
});

test.run();
