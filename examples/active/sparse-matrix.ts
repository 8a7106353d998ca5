// rankflow run sparse-matrix.ts SIZE ENTRIES
// Multiplies a matrix, given as one "row column value" a line, by the vector 1, 2, 3, ….
// Each entry goes to the owner of its column, which adds the product to the entry's row.
import { fromFiles, map, pipe } from "rankflow";
import { spmd } from "rankflow/active";
import { run } from "rankflow/runtime";

const size = Number(process.argv[2]);
const file = process.argv[3];

const job = spmd(async (comm) => {
  const matrix = comm.bag<number[]>();
  await matrix.fill(
    pipe(
      fromFiles(file),
      map((line) => line.split(" ").map(Number)),
    ),
  );

  const x = comm.array(size, 0);
  const y = comm.array(size, 0);
  if (comm.rank === 0) x.asyncVisitRange(0, size, (_, index) => index + 1);

  await matrix.forAll(([row, column, value]) => {
    x.asyncVisit(column, (factor) => y.asyncReduce(row, value * factor, (a, b) => a + b));
  });
  return y.gather();
});
console.log(JSON.stringify((await run(job))[0]));
