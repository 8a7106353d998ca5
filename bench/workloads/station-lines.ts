// The same challenge, with each line taken apart by hand.
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const job = R.pipe(
  R.fromFiles(`${process.argv[2]}/measurements.txt`),
  R.map((line) => {
    const [station, degrees] = line.split(";");
    return { station, degrees: Number(degrees) };
  }),
  R.groupBy(
    (reading) => reading.station,
    ({ degrees }) => ({ min: degrees, sum: degrees, max: degrees, count: 1 }),
  ),
  R.reduce((a, b) => ({
    min: Math.min(a.min, b.min),
    sum: a.sum + b.sum,
    max: Math.max(a.max, b.max),
    count: a.count + b.count,
  })),
  R.map(([station, { min, sum, max, count }]) => [station, min, sum / count, max]),
  R.collect,
);
console.log(JSON.stringify(await run(job)));
