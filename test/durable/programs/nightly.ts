// Shuffles, spills, checkpoints and writes. Argument: a folder with input.csv, for all its files.
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const folder = process.argv[2];
const sales = R.fromCsv(`${folder}/input.csv`, t.type({ shop: t.string, amount: t.number }), {
  splitBytes: 4096,
});
const job = R.pipe(
  sales,
  R.groupBy(({ shop }) => shop),
  R.aggregate(R.Agg.sum(({ amount }) => amount)),
  R.checkpoint(`${folder}/totals`),
  R.iterate(
    R.map(([shop, total]) => [shop, total + 1] as const),
    { times: 2, checkpoint: `${folder}/rounds` },
  ),
  R.join(
    sales,
    ([shop]) => shop,
    ({ shop }) => shop,
  ),
  R.map(([[shop, total], { amount }]) => `${shop} ${amount} ${total}`),
  R.sortBy((line) => line),
  R.writeLines(`${folder}/out`, { overwrite: true, fileBytes: 30_000 }),
);
await run(job, { ranks: 2, memoryBytes: 150_000 });
