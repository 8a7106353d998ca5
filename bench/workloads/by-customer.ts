// A record as the state of each of a million keys.
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const Sale = t.type({ customer: t.number, quantity: t.number, price: t.number });

const job = R.pipe(
  R.fromCsv(`${process.argv[2]}/sales.csv`, Sale),
  R.groupBy(
    (sale) => sale.customer,
    (sale) => ({ orders: 1, spent: sale.quantity * sale.price }),
  ),
  R.reduce((a, b) => ({ orders: a.orders + b.orders, spent: a.spent + b.spent })),
  R.topK(10, ([, { spent }]) => spent),
);
console.log(JSON.stringify(await run(job)));
