// rankflow run particles.ts [--balancer greedy|gossip|none|rotate] [--record DIR] [--replay FILE]
//                           [--particles 20000] [--steps 100]
// A cloud of particles drifts across a grid. Those in one cell push each other, so nearly all the
// work is in the few cells under the cloud, and it moves. Positions are whole numbers, so the
// answer is exactly the same wherever the cells are.
import { parseArgs } from "node:util";
import { type Balancer, spmd } from "rankflow/active";
import { run } from "rankflow/runtime";

const { values: flags } = parseArgs({
  options: {
    balancer: { type: "string", default: "greedy" },
    record: { type: "string" },
    replay: { type: "string" },
    particles: { type: "string", default: "20000" },
    steps: { type: "string", default: "100" },
  },
});
const count = Number(flags.particles);
const steps = Number(flags.steps);

const CELLS = 32;
const WIDTH = 1024;
const WORLD = CELLS * WIDTH;
const REACH = 256;

/** Each particle's x and y, end to end. */
type Cell = number[];

const cellAt = (x: number, y: number) => [Math.floor(y / WIDTH), Math.floor(x / WIDTH)] as const;

function scatter(seed: number): number {
  const bits = Math.imul(seed ^ (seed >>> 15), 0x2c1b3c6d);
  return Math.imul(bits ^ (bits >>> 12), 0x297a2d39) >>> 20;
}

/** The sum of two draws is densest in the middle. */
const start = (seed: number) => WIDTH + scatter(2 * seed + 1) + scatter(2 * seed + 2);

/** Where a cell's particles are after one step. */
function advance(cell: Cell): Cell {
  const next: Cell = [];
  for (let a = 0; a < cell.length; a += 2) {
    let [pushX, pushY] = [0, 0];
    for (let b = 0; b < cell.length; b += 2) {
      const dx = cell[a] - cell[b];
      const dy = cell[a + 1] - cell[b + 1];
      const strength = Math.max(0, REACH - Math.floor(Math.sqrt(dx * dx + dy * dy)));
      pushX += dx * strength;
      pushY += dy * strength;
    }
    next.push(
      (cell[a] + 100 + 4 * Math.sign(pushX)) % WORLD,
      (cell[a + 1] + 200 + 4 * Math.sign(pushY)) % WORLD,
    );
  }
  return next;
}

const job = spmd(async (comm) => {
  const grid = comm.collection([CELLS, CELLS], (): Cell => [], { name: "grid" });
  const place = (x: number, y: number) =>
    grid.asyncVisit(cellAt(x, y), (cell, _, ...position) => void cell.push(...position), x, y);
  for (let id = comm.rank; id < count; id += comm.size) place(start(2 * id), start(2 * id + 1));

  // A balancer of your own gives a rank for each element. This one only shows that any will do.
  const rotate: Balancer = (cells, ranks) => cells.map(({ rank }) => (rank + 1) % ranks);
  const named = flags.balancer === "rotate" ? rotate : (flags.balancer as Balancer);
  const balancer = flags.replay ? { replay: flags.replay } : named;

  let moved = 0;
  for (let step = 0; step < steps; step++) {
    await grid.forAll((cell, [row, column]) => {
      const next = advance(cell.splice(0));
      for (let at = 0; at < next.length; at += 2) {
        const [toRow, toColumn] = cellAt(next[at], next[at + 1]);
        if (toRow === row && toColumn === column) cell.push(next[at], next[at + 1]);
        else place(next[at], next[at + 1]);
      }
    });
    const force = balancer === rotate;
    moved += (await comm.nextPhase({ balancer, force, record: flags.record })).moved;
  }

  const add = (a: number, b: number) => a + b;
  const particles = await grid.reduce((cell) => cell.length / 2, add, 0);
  const checksum = await grid.reduce((cell) => cell.map(scatter).reduce(add, 0), add, 0);
  return { particles, checksum, moved };
});
console.log(JSON.stringify((await run(job))[0]));
