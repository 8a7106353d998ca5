// A sort of every row, of which each 100,000th is kept.
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const Sale = t.type({ id: t.number, price: t.number });

const job = R.pipe(
  R.fromCsv(`${process.argv[2]}/sales.csv`, Sale),
  R.sortBy((sale) => sale.price),
  R.zipWithIndex,
  R.filter(([, index]) => index % 100_000 === 0),
  R.map(([sale, index]) => [index, sale.id, sale.price]),
  R.collect,
);
console.log(JSON.stringify(await run(job)));
