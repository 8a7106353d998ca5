// rankflow run particles.ts [--balancer greedy|gossip|none|rotate] [--record DIR] [--replay FILE]
//                           [--particles 20000] [--steps 100]
// A cloud of particles orbits a star that crosses a grid. Each cell moves the particles that are in
// it, so all the work is in the few cells under the cloud, and those keep changing.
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
const SUBSTEPS = 300;
const star = { x: 5, y: 5, vx: 0.1, vy: 0.2, mass: 0.05 };

type Particle = [x: number, y: number, vx: number, vy: number];

const wrapped = (position: number) => ((Math.floor(position) % CELLS) + CELLS) % CELLS;
const cellOf = ([x, y]: Particle) => [wrapped(y), wrapped(x)] as const;

/** The star's pull at this offset from it, for each unit of distance. */
function pull(dx: number, dy: number): number {
  const softened = dx * dx + dy * dy + 1;
  return star.mass / (softened * Math.sqrt(softened));
}

/** On a spiral that fills a disc, each in a circular orbit. */
function born(id: number): Particle {
  const radius = 3 * Math.sqrt(id / count);
  const [dx, dy] = [radius * Math.cos(2.4 * id), radius * Math.sin(2.4 * id)];
  const spin = Math.sqrt(pull(dx, dy));
  return [star.x + dx, star.y + dy, star.vx - spin * dy, star.vy + spin * dx];
}

function advance([x, y, vx, vy]: Particle, step: number): Particle {
  const dt = 1 / SUBSTEPS;
  for (let substep = 0; substep < SUBSTEPS; substep++) {
    const time = step + substep * dt;
    const dx = x - (star.x + star.vx * time);
    const dy = y - (star.y + star.vy * time);
    const kick = pull(dx, dy) * dt;
    x += (vx -= kick * dx) * dt;
    y += (vy -= kick * dy) * dt;
  }
  return [x, y, vx, vy];
}

const job = spmd(async (comm) => {
  const grid = comm.collection([CELLS, CELLS], (): Particle[] => [], { name: "grid" });
  const place = (particle: Particle) =>
    grid.asyncVisit(cellOf(particle), (cell, _, ...come) => void cell.push(come), ...particle);
  for (let id = comm.rank; id < count; id += comm.size) place(born(id));

  // A balancer of your own gives a rank for each element. This one only shows that any will do.
  const rotate: Balancer = (cells, ranks) => cells.map(({ rank }) => (rank + 1) % ranks);
  const named = flags.balancer === "rotate" ? rotate : (flags.balancer as Balancer);
  const balancer = flags.replay ? { replay: flags.replay } : named;

  let moved = 0;
  for (let step = 0; step < steps; step++) {
    await grid.forAll((cell, [row, column]) => {
      for (const old of cell.splice(0)) {
        const particle = advance(old, step);
        const [toRow, toColumn] = cellOf(particle);
        if (toRow === row && toColumn === column) cell.push(particle);
        else place(particle);
      }
    });
    const force = balancer === rotate;
    moved += (await comm.nextPhase({ balancer, force, record: flags.record })).moved;
  }

  const add = (a: number, b: number) => a + b;
  const particles = await grid.reduce((cell) => cell.length, add, 0);
  // Of whole numbers, so that the order of adding cannot matter.
  const digits = ([x, y]: Particle) => Math.round(1e6 * (x + y));
  const checksum = await grid.reduce((cell) => cell.map(digits).reduce(add, 0), add, 0);
  return { particles, checksum, moved };
});
console.log(JSON.stringify((await run(job))[0]));
