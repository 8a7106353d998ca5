// A field added to each row with a spread.
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const Sale = t.type({
  id: t.number,
  city: t.string,
  quantity: t.number,
  price: t.number,
  note: t.string,
});

const job = R.pipe(
  R.fromCsv(`${process.argv[2]}/sales.csv`, Sale),
  R.map((sale) => ({ ...sale, total: sale.quantity * sale.price })),
  R.filter(({ total }) => total > 100),
  R.groupBy(({ city }) => city),
  R.aggregate(R.Agg.sum(({ total }) => total)),
  R.collect,
);
console.log(JSON.stringify(await run(job)));
