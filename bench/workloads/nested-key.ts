// An object as the key, with a field from inside a nested record.
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const Event = t.type({ user: t.type({ city: t.string }), status: t.number, bytes: t.number });

const job = R.pipe(
  R.fromNdjson(`${process.argv[2]}/events.ndjson`, Event),
  R.groupBy((event) => ({ city: event.user.city, failed: event.status >= 400 })),
  R.aggregate(R.Agg.mean((event) => event.bytes)),
  R.collect,
);
console.log(JSON.stringify(await run(job)));
