// The shape of the One Billion Row Challenge.
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const Reading = t.type({ station: t.string, degrees: t.number });

const job = R.pipe(
  R.fromCsv(`${process.argv[2]}/measurements.txt`, Reading, {
    delimiter: ";",
    columns: ["station", "degrees"],
  }),
  R.groupBy(
    (reading) => reading.station,
    (reading) => reading.degrees,
  ),
  R.aggregate(
    R.Agg.struct({
      min: R.Agg.min((d) => d),
      mean: R.Agg.mean((d) => d),
      max: R.Agg.max((d) => d),
    }),
  ),
  R.collect,
);
console.log(JSON.stringify(await run(job)));
