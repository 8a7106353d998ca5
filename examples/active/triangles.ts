// rankflow run triangles.ts EDGES
// Counts the triangles of an undirected graph, given as one "from to" pair of numbers a line.
// A pipeline fills a container, and messages then ask whether each wedge is closed.
import { distinct, filter, fromFiles, map, pipe } from "rankflow";
import { spmd } from "rankflow/active";
import { run } from "rankflow/runtime";

const file = process.argv[2];

const job = spmd(async (comm) => {
  // Each edge is kept once, at its lower end, so each triangle is found once.
  const higher = comm.multiMap<number, number>();
  await higher.fill(
    pipe(
      fromFiles(file),
      map((line) => line.split(" ").map(Number)),
      filter(([a, b]) => a !== b),
      map(([a, b]) => [Math.min(a, b), Math.max(a, b)] as const),
      distinct,
    ),
  );

  const found = comm.perRank(0);
  await higher.forAll((middle, lowest) => {
    const candidates = higher.localGet(lowest).filter((vertex) => vertex > middle);
    higher.asyncVisit(middle, (neighbours) => {
      const closing = new Set(neighbours);
      for (const vertex of candidates) if (closing.has(vertex)) found.local++;
    });
  });
  return comm.allReduce(found.local, (a, b) => a + b);
});
console.log((await run(job))[0]);
