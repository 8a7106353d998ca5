// Lines taken apart with indexOf and slice, for which there is no fast path.
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const job = R.pipe(
  R.fromFiles(`${process.argv[2]}/measurements.txt`),
  R.map((line) => {
    const at = line.indexOf(";");
    return { station: line.slice(0, at), degrees: parseFloat(line.slice(at + 1)) };
  }),
  R.groupBy(({ station }) => station),
  R.aggregate(R.Agg.mean(({ degrees }) => degrees)),
  R.collect,
);
console.log(JSON.stringify(await run(job)));
