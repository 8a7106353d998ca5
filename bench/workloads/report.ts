// Destructured parameters, a named helper, captured constants, and several aggregates at once.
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
type Sale = t.TypeOf<typeof Sale>;

const BULK = 5;
const tax = { rate: 1.2 };
function revenueOf({ quantity, price }: Sale): number {
  return quantity * price * tax.rate;
}

const job = R.pipe(
  R.fromCsv(`${process.argv[2]}/sales.csv`, Sale),
  R.filter(({ quantity }) => quantity >= BULK),
  R.groupBy(({ city }) => city),
  R.aggregate(
    R.Agg.struct({
      sales: R.Agg.count(),
      revenue: R.Agg.sum(revenueOf),
      usual: R.Agg.mean(({ price }) => price),
      dearest: R.Agg.max(({ price }) => price),
    }),
  ),
  R.collect,
);
console.log(JSON.stringify(await run(job)));
