// Distinct pairs, nearly as many as there are rows.
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const Sale = t.type({ customer: t.number, quantity: t.number });

const job = R.pipe(
  R.fromCsv(`${process.argv[2]}/sales.csv`, Sale),
  R.map((sale) => [sale.customer, sale.quantity]),
  R.distinct,
  R.count,
);
console.log(JSON.stringify(await run(job)));
