// A key of two columns.
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const Sale = t.type({ city: t.string, quantity: t.number, price: t.number });

const job = R.pipe(
  R.fromCsv(`${process.argv[2]}/sales.csv`, Sale),
  R.groupBy(
    (sale) => [sale.city, sale.quantity] as const,
    (sale) => sale.price,
  ),
  R.reduce((a, b) => a + b),
  R.collect,
);
console.log(JSON.stringify(await run(job)));
