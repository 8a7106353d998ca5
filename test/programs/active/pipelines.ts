import assert from "node:assert/strict";
import * as R from "rankflow";
import { spmd } from "rankflow/active";
import { upTo } from "./chance.js";

const squares = R.pipe(
  R.range(0, 50),
  R.map((n) => [n, n * n] as const),
);

const words = R.pipe(
  R.fromIterable(["a", "b", "a"]),
  R.distinct,
  R.sortBy((word) => word),
  R.collect,
);

export const pipelines = {
  "a job that was built on the driver runs in a body": spmd(async (comm) => {
    assert.deepEqual(await comm.run(words), ["a", "b"]);
  }),

  "a pipeline fills containers, and reads them": spmd(async (comm) => {
    const [map, counts, array] = [
      comm.map<number, number>(),
      comm.countingSet<number>(),
      comm.array(50, 0),
    ];
    await map.fill(squares);
    await array.fill(map.flow());
    await counts.fill(
      R.pipe(
        map.flow(),
        R.map(([, square]) => square % 4),
      ),
    );
    assert.deepEqual(await counts.gather(), [
      [0, 25],
      [1, 25],
    ]);

    // Only rank 0's items are read, and the plan must not depend on the others'.
    const wanted = R.fromIterable(comm.rank === 0 ? [7, 3] : upTo(1000));
    const found = await comm.run(
      R.all({
        inOrder: R.collect(array.flow()),
        joined: R.pipe(
          wanted,
          R.join(
            map.flow(),
            (n) => n,
            ([key]) => key,
          ),
          R.map(([, pair]) => pair[1]),
          R.sortBy((n) => n),
          R.collect,
        ),
      }),
    );
    assert.deepEqual(found, { inOrder: upTo(50).map((n) => [n, n * n]), joined: [9, 49] });
  }),

  "a pipeline cannot change the container that it reads": spmd(async (comm) => {
    const bag = comm.bag<{ n: number }>();
    for (const n of upTo(5)) bag.localInsert({ n });
    const total = await comm.run(
      R.pipe(
        bag.flow(),
        R.reduceAll((a, b) => ((a.n += b.n), a)),
      ),
    );
    assert.deepEqual(total, { _tag: "Some", value: { n: 10 * comm.size } });
    assert.deepEqual(
      [...bag.localItems()],
      upTo(5).map((n) => ({ n })),
    );
  }),

  "a disjoint set's flow agrees with connectedComponents": spmd(async (comm) => {
    const edges = R.pipe(
      R.range(0, 300),
      R.map((n) => [n, (n * n + 7) % 401] as const),
    );
    const sets = comm.disjointSet<number>();
    await sets.fill(edges);
    const byKey = R.flow(
      R.sortBy((pair: readonly [number, number]) => pair[0]),
      R.collect,
    );
    assert.deepEqual(
      await comm.run(byKey(sets.flow())),
      await comm.run(byKey(R.connectedComponents(edges))),
    );
  }),
};
