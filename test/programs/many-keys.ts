// More keys than a combiner holds, so that rows pass uncombined and wait at their owners.
import assert from "node:assert/strict";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const ROWS = 150_000;
const all = Array.from({ length: ROWS }, (_, at) => at);

for (const keys of [9_000, 100_003]) {
  const keyOf = (at: number) => ((at * 7919) % keys) * 1001;
  const expected = new Map<number, { count: number; least: number; sum: number }>();
  for (const at of all) {
    const { count, least, sum } = expected.get(keyOf(at)) ?? { count: 0, least: at, sum: 0 };
    expected.set(keyOf(at), { count: count + 1, least, sum: sum + at / 2 });
  }
  const inLanes = R.pipe(
    R.range(0, ROWS),
    R.groupBy(keyOf),
    R.aggregate(
      R.Agg.struct({
        count: R.Agg.count(),
        least: R.Agg.min((at: number) => at),
        sum: R.Agg.sum((at: number) => at / 2),
      }),
    ),
  );
  const inRecords = R.pipe(
    R.range(0, ROWS),
    R.groupBy(keyOf, (at) => ({ count: 1, least: at, sum: at / 2 })),
    R.reduce((a, b) => ({
      count: a.count + b.count,
      least: Math.min(a.least, b.least),
      sum: a.sum + b.sum,
    })),
  );
  for (const ranks of [1, 3]) {
    for (const flow of [inLanes, inRecords]) {
      // The join makes a second phase read the same states.
      const twice = R.pipe(
        flow,
        R.join(
          flow,
          ([key]) => key,
          ([key]) => key,
        ),
        R.map(([[key], [, state]]) => [key, state] as const),
      );
      for (const pairs of [flow, twice]) {
        const found = await run(R.collect(pairs), { ranks, bufferBytes: 1 << 16 });
        assert.equal(found.length, expected.size);
        for (const [key, { count, least, sum }] of found) {
          const wanted = expected.get(key)!;
          assert.ok(
            count === wanted.count && least === wanted.least && sum === wanted.sum,
            `${key}`,
          );
        }
      }
    }
  }
}

// A state that starts as numbers and stops being so at its owner.
const labelled = R.pipe(
  R.range(0, 40_000),
  R.groupBy(
    (at) => at % 10_000,
    (): { count: number; size: number | string } => ({ count: 1, size: 0 }),
  ),
  R.reduce((a, b) => ({ count: a.count + b.count, size: a.count + b.count > 3 ? "large" : 0 })),
  R.collect,
);
assert.deepEqual(
  new Map(await run(labelled, { ranks: 2, bufferBytes: 1 << 16 })),
  new Map(all.slice(0, 10_000).map((key) => [key, { count: 4, size: "large" }])),
);
console.log("agreed");
