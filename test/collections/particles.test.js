import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "uvu";
import { mpirun, mpis, rankflow, withMpi } from "../support/mpi.js";
import { outputOf, rankflowRun } from "../support/programs.js";
import { scratch } from "../support/scratch.js";

const COUNT = 3000;
const STEPS = 6;
const example = ["examples/active/particles.ts", "--particles", `${COUNT}`, "--steps", `${STEPS}`];

/** The same motion with no grid of elements: every pair of particles is tried. */
function plainChecksum() {
  const hash = (seed) => {
    const bits = Math.imul(seed ^ (seed >>> 15), 0x2c1b3c6d);
    return Math.imul(bits ^ (bits >>> 12), 0x297a2d39) >>> 20;
  };
  const start = (seed) => 1024 + hash(2 * seed + 1) + hash(2 * seed + 2);
  let all = Array.from({ length: COUNT }, (_, id) => ({ x: start(2 * id), y: start(2 * id + 1) }));
  for (let step = 0; step < STEPS; step++) {
    all = all.map(({ x, y }, _, others) => {
      const push = { x: 0, y: 0 };
      for (const other of others) {
        if (other.x >> 10 !== x >> 10 || other.y >> 10 !== y >> 10) continue;
        const distance = Math.floor(Math.sqrt((x - other.x) ** 2 + (y - other.y) ** 2));
        push.x += (x - other.x) * Math.max(0, 256 - distance);
        push.y += (y - other.y) * Math.max(0, 256 - distance);
      }
      return { x: x + 100 + 4 * Math.sign(push.x), y: y + 200 + 4 * Math.sign(push.y) };
    });
  }
  return all.reduce((sum, { x, y }) => sum + hash(x) + hash(y), 0);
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
