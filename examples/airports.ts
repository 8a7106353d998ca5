// rankflow run examples/airports.ts DIR, where DIR has navaids.csv and countries.csv from OurAirports
// Shows an io-ts row with an empty cell, a join, several aggregates at once, and fp-ts instances.
import * as N from "fp-ts/number";
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const Navaid = t.type({ iso_country: t.string, elevation_ft: t.union([t.number, t.null]) });
const Country = t.type({ code: t.string, continent: t.string });
const directory = process.argv[2];

const job = R.pipe(
  R.fromCsv(`${directory}/navaids.csv`, Navaid),
  R.join(
    R.fromCsv(`${directory}/countries.csv`, Country),
    (navaid) => navaid.iso_country,
    (country) => country.code,
  ),
  R.groupBy(
    ([, country]) => country.continent,
    ([navaid]) => navaid,
  ),
  R.aggregate(
    R.Agg.struct({
      navaids: R.Agg.count(),
      highest: R.Agg.max((navaid) => navaid.elevation_ft ?? -Infinity),
      unmeasured: R.Agg.foldMap(N.MonoidSum, (navaid) => (navaid.elevation_ft === null ? 1 : 0)),
    }),
  ),
  R.sortBy(([, totals]) => totals.navaids, "desc"),
  R.collect,
);
console.log(JSON.stringify(await run(job)));
