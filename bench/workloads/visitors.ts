// Distinct records with text in them, and then a count.
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const Sale = t.type({ customer: t.number, city: t.string });

const job = R.pipe(
  R.fromCsv(`${process.argv[2]}/sales.csv`, Sale),
  R.map(({ city, customer }) => ({ city, customer })),
  R.distinct,
  R.groupBy(({ city }) => city),
  R.aggregate(R.Agg.count()),
  R.collect,
);
console.log(JSON.stringify(await run(job)));
