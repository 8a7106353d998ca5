// rankflow run examples/bird-strikes.ts node_modules/vega-datasets/data/birdstrikes.csv
// The costliest species in the FAA's Wildlife Strike Database, as shipped by vega-datasets.
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const Strike = t.type({ "Wildlife Species": t.string, "Cost Total $": t.number });
const isIdentified = (species: string): boolean => !species.startsWith("Unknown");

const job = R.pipe(
  R.fromCsv(process.argv[2], Strike),
  R.map((strike) => ({
    species: strike["Wildlife Species"],
    strikes: 1,
    dollars: strike["Cost Total $"],
  })),
  R.filter(({ species }) => isIdentified(species)),
  R.groupBy(({ species }) => species),
  R.reduce((a, b) => ({ ...a, strikes: a.strikes + b.strikes, dollars: a.dollars + b.dollars })),
  R.map(([, total]) => total),
  R.topK(5, ({ dollars }) => dollars),
);
console.table(await run(job));
