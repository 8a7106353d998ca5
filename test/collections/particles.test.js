import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "uvu";
import { mpirun, mpis, rankflow, withMpi } from "../support/mpi.js";
import { outputOf, rankflowRun } from "../support/programs.js";
import { scratch } from "../support/scratch.js";

const COUNT = 1000;
const STEPS = 4;
const example = ["examples/active/particles.ts", "--particles", `${COUNT}`, "--steps", `${STEPS}`];

/** The same motion with no grid and no ranks. */
function plainChecksum() {
  const dt = 1 / 300;
  const pull = (dx, dy) => 0.05 / ((dx * dx + dy * dy + 1) * Math.sqrt(dx * dx + dy * dy + 1));
  let sum = 0;
  for (let id = 0; id < COUNT; id++) {
    const [ox, oy] = [Math.cos, Math.sin].map((f) => 3 * Math.sqrt(id / COUNT) * f(2.4 * id));
    const spin = Math.sqrt(pull(ox, oy));
    let [x, y, vx, vy] = [5 + ox, 5 + oy, 0.1 - spin * oy, 0.2 + spin * ox];
    for (let tick = 0; tick < 300 * STEPS; tick++) {
      const time = Math.floor(tick / 300) + (tick % 300) * dt;
      const [dx, dy] = [x - (5 + 0.1 * time), y - (5 + 0.2 * time)];
      vx -= pull(dx, dy) * dt * dx;
      vy -= pull(dx, dy) * dt * dy;
      [x, y] = [x + vx * dt, y + vy * dt];
    }
    sum += Math.round(1e6 * (x + y));
  }
  return sum;
}
const expected = { particles: COUNT, checksum: plainChecksum() };

async function everyBalancer(run) {
  const movesWith = async (...flags) => {
    const { moved, ...answer } = JSON.parse(outputOf(await run([...example, ...flags])));
    assert.deepEqual(answer, expected, flags.join(" "));
    return moved;
  };
  const [first, second] = [scratch(), scratch()];
  const placementIn = (folder) => readFileSync(`${folder}/placement.json`, "utf8");
  assert.equal(await movesWith("--balancer", "none"), 0);
  assert.equal(await movesWith("--balancer", "rotate"), 32 * 32 * STEPS);
  assert.ok((await movesWith("--balancer", "gossip")) > 0);
  const moved = await movesWith("--balancer", "greedy", "--record", first);
  assert.ok(moved > 0);
  assert.equal(await movesWith("--replay", `${first}/placement.json`, "--record", second), moved);
  assert.equal(placementIn(second), placementIn(first));
}

test("particles gives the plain answer with every balancer, on threads", () =>
  everyBalancer((args) => rankflowRun(["--ranks", "2", ...args])));

const [mpi] = mpis;
withMpi(mpi, test)(`particles gives the plain answer with every balancer, under ${mpi.name}`, () =>
  everyBalancer((args) => mpirun(mpi, 2, rankflow(...args))),
);

test.run();
