// rankflow run examples/own-operator.ts
// Shows that a user's own operator takes a `Remote` parameter and needs nothing else.
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const countBy =
  <A, K>(key: R.Remote<(a: A) => K>) =>
  (items: R.Flow<A>) =>
    R.pipe(
      items,
      R.groupBy((item) => [key(item)] as const),
      R.aggregate(R.Agg.count()),
    );

for (const modulus of [2, 3]) {
  const job = R.pipe(
    R.range(0, 10),
    countBy((n) => n % modulus),
    R.sortBy(([[rest]]) => rest),
    R.collect,
  );
  console.log(JSON.stringify(await run(job)));
}
