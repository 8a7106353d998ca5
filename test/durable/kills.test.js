// Kills the process or a worker at seeded random points of a job. KILLS says how often (the full
// form is KILLS=200), and SEED which points. Under each MPI it is done an eighth as often.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import { seededRandom } from "../../build/runtime/random.js";
import { mpirun, mpis, withMpi } from "../support/mpi.js";
import { root } from "../support/programs.js";
import { scratch } from "../support/scratch.js";

const kills = Number(process.env.KILLS ?? 8);
const random = seededRandom(Number(process.env.SEED ?? 1));
const below = (count) => Math.floor(random() * count);
const programs = `${root}test/durable/programs`;

/** Writes another input, and gives the output that it should lead to. */
function newInput(folder) {
  const sales = Array.from({ length: 3000 }, () => [`shop${below(2000)}`, below(100)]);
  fs.writeFileSync(join(folder, "input.csv"), ["shop,amount", ...sales].join("\n"));
  const totals = new Map();
  for (const [shop, amount] of sales) totals.set(shop, (totals.get(shop) ?? 2) + amount);
  return sales
    .map(([shop, amount]) => `${shop} ${amount} ${totals.get(shop)}\n`)
    .sort()
    .join("");
}

function outputIn(folder) {
  const out = join(folder, "out");
  const parts = fs.readdirSync(out).filter((name) => !name.startsWith("_"));
  return parts
    .sort()
    .map((name) => fs.readFileSync(join(out, name), "utf8"))
    .join("");
}

function assertTidy(folder) {
  const names = (inner) =>
    fs
      .readdirSync(join(folder, inner))
      .map((name) => name.replace(/-.*/, ""))
      .sort();
  assert.deepEqual(names("."), ["input.csv", "out", "rounds", "tmp", "totals"]);
  assert.deepEqual(
    names("tmp").filter((name) => name.startsWith("rankflow")),
    [],
  );
  for (const inner of ["totals", "rounds"])
    assert.deepEqual(names(inner), ["_checkpoint.ndjson", "_data"]);
}

/** `launch` runs Node with some arguments and variables, as two ranks. */
async function killAndRerun(times, victims, launch) {
  const [folder, notes] = [scratch({ "tmp/.keep": "" }), scratch()];
  const start = (point) =>
    launch(
      [
        ...(point ? ["--require", `${programs}/kill-at.cjs`] : []),
        `${root}dist/cli.js`,
        "run",
        `${programs}/nightly.ts`,
        folder,
      ],
      { TMPDIR: join(folder, "tmp"), KILL_AT: JSON.stringify({ ...point, folder: notes }) },
    );
  async function finish(expected, point) {
    const { status, stderr } = await start(point);
    assert.equal(status, 0, stderr);
    assert.doesNotMatch(stderr, /damaged/);
    assert.ok(outputIn(folder) === expected, "The output is wrong.");
    assertTidy(folder);
  }
  await finish(newInput(folder));
  let old = newInput(folder);
  await finish(old, {});
  const tallies = [false, true].map((leader) =>
    fs.readFileSync(join(notes, `calls-${leader}`), "utf8"),
  );

  for (let done = 0, missed = 0; done < times;) {
    const victim = victims[below(victims.length)];
    const leader = victim === "process" && below(3) > 0;
    const calls = leader && below(3) > 0 ? "steps" : "transfers";
    const point = {
      victim,
      leader,
      calls,
      at: below(tallies[Number(leader)].split(calls[0]).length - 1),
    };
    const expected = newInput(folder);
    fs.rmSync(join(notes, "killed"), { force: true });
    try {
      const { status, stderr } = await start(point);
      // Ranks share the work differently each time, so a late point may not be reached.
      const wasKilled = fs.existsSync(join(notes, "killed"));
      if (wasKilled) done++;
      else assert.ok(++missed < 10 + times, "Too few points were reached.");
      assert.equal(status === 0, victim === "thread" || !wasKilled, stderr);
      const allowed = status === 0 ? [expected] : [old, expected];
      assert.ok(allowed.includes(outputIn(folder)), "The output is neither the old nor the new.");
      await finish(expected);
    } catch (error) {
      error.message += `\nAfter a kill at ${JSON.stringify(point)}`;
      throw error;
    }
    old = expected;
  }
}

test(`on threads, ${kills} kills leave the old output or the new, and a rerun is exact`, () =>
  killAndRerun(kills, ["process", "process", "thread"], (args, env) =>
    spawnSync(process.execPath, args, {
      env: { ...process.env, ...env },
      encoding: "utf8",
      timeout: 60_000,
    }),
  ));

for (const mpi of mpis) {
  withMpi(mpi, test)("a killed rank leaves the old output or the new, and a rerun is exact", () =>
    killAndRerun(Math.floor(kills / 8), ["process"], (args, env) =>
      mpirun(mpi, 2, [process.execPath, ...args], { env }),
    ),
  );
}

test.run();
