// rankflow run spanning-tree.ts EDGES
// Prints a spanning forest of a graph, given as one "from to" pair of numbers a line.
// An edge belongs to it if its union is the one that joins two sets.
import { fromFiles, map, pipe } from "rankflow";
import { spmd } from "rankflow/active";
import { run } from "rankflow/runtime";

const file = process.argv[2];

const job = spmd(async (comm) => {
  const edges = comm.bag<number[]>();
  await edges.fill(
    pipe(
      fromFiles(file),
      map((line) => line.split(" ").map(Number)),
    ),
  );

  const trees = comm.disjointSet<number>();
  const chosen = comm.bag<[number, number]>();
  await edges.forAll(([from, to]) => {
    trees.asyncUnionAndVisit(from, to, (a, b) => chosen.localInsert([a, b]));
  });
  return { trees: await trees.countSets(), edges: await chosen.gather() };
});
console.log(JSON.stringify((await run(job))[0]));
