// Parquet input.
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const Sale = t.type({ city: t.string, quantity: t.number, price: t.number });

const job = R.pipe(
  R.fromParquet(`${process.argv[2]}/sales.parquet`, Sale),
  R.groupBy((sale) => sale.city),
  R.aggregate(R.Agg.sum((sale) => sale.quantity * sale.price)),
  R.collect,
);
console.log(JSON.stringify(await run(job)));
