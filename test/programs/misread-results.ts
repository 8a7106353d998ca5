// Values that the types rule out, and that would pass for something else.
import assert from "node:assert/strict";
import * as O from "fp-ts/lib/Option.js";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const kept = (test: R.Remote<(item: number) => unknown>) =>
  run(R.pipe(R.range(0, 3), R.filter(test as never), R.collect));
assert.deepEqual(await kept((item) => item && { item }), [1, 2]);
await assert.rejects(
  kept((item) => Promise.resolve(item > 1)),
  /filter handler.*promise.*mapAsync/,
);
await assert.rejects(
  kept((item) => (item > 1 ? O.some(item) : O.none)),
  /Option. Use filterMap/,
);
for (const edge of [{ from: 1, to: 2 }, "10 2", [1], null]) {
  const edges = R.fromIterable([edge]) as R.Flow<never>;
  await assert.rejects(run(R.count(R.connectedComponents(edges))), /takes edges as pairs/);
}
console.log("refused");
