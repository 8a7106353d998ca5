// A sort of every row by text that hardly repeats.
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const Sale = t.type({ id: t.number, note: t.string });

const job = R.pipe(
  R.fromCsv(`${process.argv[2]}/sales.csv`, Sale),
  R.sortBy((sale) => sale.note),
  R.zipWithIndex,
  R.filter(([, index]) => index % 100_000 === 0),
  R.map(([sale, index]) => [index, sale.id]),
  R.collect,
);
console.log(JSON.stringify(await run(job)));
