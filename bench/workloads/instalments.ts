// Logic that SQL is bad at: a loop for each row, whose length depends on the row.
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const Sale = t.type({ quantity: t.number, price: t.number });

/** Each month adds 1 % interest, rounded down, and a third of the balance is paid, or at least 500.00. */
function monthsToRepay(cents: number): number {
  let months = 0;
  for (let owed = cents; owed > 0; months++) {
    owed += Math.floor(owed / 100) - Math.max(50_000, Math.floor(owed / 3));
  }
  return months;
}

const job = R.pipe(
  R.fromCsv(`${process.argv[2]}/sales.csv`, Sale),
  R.groupBy((sale) => monthsToRepay(sale.quantity * Math.round(sale.price * 100))),
  R.aggregate(R.Agg.count()),
  R.collect,
);
console.log(JSON.stringify(await run(job)));
