// So little work that all its time is start-up.
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const factor = 2;
const job = R.pipe(
  R.range(0, 3),
  R.map((n) => n * factor),
  R.collect,
);
console.log(JSON.stringify(await run(job)));
