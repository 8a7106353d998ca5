// A word count that changes each line before it splits it.
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const job = R.pipe(
  R.fromFiles(`${process.argv[2]}/words.txt`),
  R.flatMap((line) => line.toLowerCase().split(" ")),
  R.groupBy((word) => word),
  R.aggregate(R.Agg.count()),
  R.topK(20, ([, count]) => count),
);
console.log(JSON.stringify(await run(job)));
