// The first rows of a sort.
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const Sale = t.type({ id: t.number, city: t.string, quantity: t.number, price: t.number });

const job = R.pipe(
  R.fromCsv(`${process.argv[2]}/sales.csv`, Sale),
  R.sortBy((sale) => sale.quantity * sale.price, "desc"),
  R.take(100),
  R.collect,
);
console.log(JSON.stringify(await run(job)));
