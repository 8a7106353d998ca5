// Jobs whose state is as large as their input. Arguments: the job, and the number of rows.
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const rows = Number(process.argv[3]);
/** Each number below `rows` once, in no order, as long as 7919 does not divide `rows`. */
const scattered = (n: number) => (n * 7919) % rows;
const numbers = R.range(0, rows);

const jobs = {
  group: R.pipe(
    R.range(0, 2 * rows),
    R.groupBy(scattered),
    R.aggregate(R.Agg.struct({ count: R.Agg.count(), sum: R.Agg.sum((n) => n) })),
    R.filter(([key, { count, sum }]) => count === 2 && scattered((sum - rows) / 2) === key),
    R.count,
  ),
  join: R.pipe(
    numbers,
    R.join(
      R.pipe(
        numbers,
        R.map((n) => ({ id: scattered(n), source: n, weight: n + 0.5 })),
      ),
      (n) => n,
      ({ id }) => id,
    ),
    R.filter(([n, { source, weight }]) => scattered(source) === n && weight === source + 0.5),
    R.count,
  ),
  sort: R.pipe(
    numbers,
    R.map((n) => ({ id: n, price: scattered(n) + 0.5, weight: n + 0.5, tax: n + 0.25 })),
    R.sortBy(({ price }) => price),
    R.zipWithIndex,
    R.filter(
      ([{ id, price, weight, tax }, index]) =>
        price === index + 0.5 && scattered(id) === index && weight - tax === 0.25,
    ),
    R.count,
  ),
};
console.log(await run(jobs[process.argv[2] as keyof typeof jobs]));
