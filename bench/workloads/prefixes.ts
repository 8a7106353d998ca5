// String operations between a split and a group.
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const job = R.pipe(
  R.fromFiles(`${process.argv[2]}/words.txt`),
  R.flatMap((line) => line.split(" ")),
  R.filter((word) => word.length > 3 && !word.endsWith("s")),
  R.map((word) => word.slice(0, 2).toUpperCase()),
  R.groupBy((prefix) => prefix),
  R.aggregate(R.Agg.count()),
  R.collect,
);
console.log(JSON.stringify(await run(job)));
