// Random pipelines against the same steps on plain arrays. Arguments: the number of pipelines, and
// the rank counts to use on threads or MPI. Every step maps whole numbers to whole numbers, by way of
// keys and values of many kinds.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import * as R from "rankflow";
import { run, stream } from "rankflow/runtime";
import { simulate } from "rankflow/testing";

const folder = mkdtempSync(join(tmpdir(), "rankflow-test-"));
process.on("exit", () => rmSync(folder, { recursive: true }));
let checkpoints = 0;

const KINDS = 8;
function keyOf(kind: number, n: number): unknown {
  const k = n % 11;
  if (kind === 0) return k;
  if (kind === 1) return `k${k}é`;
  if (kind === 2) return [k % 2, `${k >> 1}`];
  if (kind === 3) return n % 2 ? { a: k, b: "x" } : { b: "x", a: k };
  if (kind === 4) return k + 2 ** 40 + 0.5;
  if (kind === 5) return BigInt(k);
  if (kind === 6) return new Date(k);
  return [n % 2 ? 0 : -0, "0", 0n, null, undefined, NaN, "", [], {}, false, [0]][k];
}
const same = (a: number, b: number) => a % 11 === b % 11;
const groups = (items: number[]) =>
  Array.from({ length: 11 }, (_, k) => items.filter((n) => same(n, k))).filter((g) => g.length);
const sum = (items: Iterable<number>) => [...items].reduce((a, b) => a + b, 0);
const mix = (a: number, b: number) => (a * 31 + b * 7 + 1) % 1009;
const ascending = (items: number[]) => items.toSorted((a, b) => a - b);

interface Both {
  flow: R.Flow<number>;
  items: number[];
  ordered: boolean;
}
type Step = (from: Both, other: Both, p: number) => Both;

const keeping = (from: Both, flow: R.Flow<number>, items: number[]) => ({ ...from, flow, items });
const shuffled = (flow: R.Flow<number>, items: number[]) => ({ flow, items, ordered: false });
const keyed = (p: number) => R.remote((n: number) => keyOf(p % KINDS, n));
const inOrder = (from: Both): Both =>
  from.ordered
    ? from
    : {
        flow: R.pipe(
          from.flow,
          R.sortBy((n) => n),
        ),
        items: ascending(from.items),
        ordered: true,
      };

const steps: Record<string, Step> = {
  map: (a, _, p) =>
    keeping(
      a,
      R.pipe(
        a.flow,
        R.map((n) => mix(n, p)),
      ),
      a.items.map((n) => mix(n, p)),
    ),
  filter: (a, _, p) =>
    keeping(
      a,
      R.pipe(
        a.flow,
        R.filter((n) => (n + p) % 3 > 0),
      ),
      a.items.filter((n) => (n + p) % 3 > 0),
    ),
  flatMap: (a) =>
    keeping(
      a,
      R.pipe(
        a.flow,
        R.flatMap((n) => [n, n + 1].slice(n % 3)),
      ),
      a.items.flatMap((n) => [n, n + 1].slice(n % 3)),
    ),
  filterMap: (a) =>
    keeping(
      a,
      R.pipe(
        a.flow,
        R.filterMap((n) => (n % 2 ? { _tag: "Some", value: n + 4 } : { _tag: "None" })),
      ),
      a.items.filter((n) => n % 2).map((n) => n + 4),
    ),
  mapAsync: (a, _, p) =>
    keeping(
      a,
      R.pipe(
        a.flow,
        R.mapAsync(async (n) => n + 1, { concurrency: 1 + p }),
      ),
      a.items.map((n) => n + 1),
    ),
  mapPartitions: (a) =>
    keeping(
      a,
      R.pipe(
        a.flow,
        R.mapPartitions((part) => [...part].map((n) => n + 2)),
      ),
      a.items.map((n) => n + 2),
    ),
  reduce: (a, _, p) =>
    shuffled(
      R.pipe(
        a.flow,
        R.groupBy(keyed(p), (n) => ({ n, tags: ["t"] })),
        R.reduce((x, y) => ({ n: x.n + y.n, tags: x.tags })),
        R.map(([, v]) => v.n % 1009),
      ),
      groups(a.items).map((group) => sum(group) % 1009),
    ),
  aggregate: (a, _, p) =>
    shuffled(
      R.pipe(
        a.flow,
        R.groupBy(keyed(p)),
        R.aggregate(
          R.Agg.struct({
            count: R.Agg.count(),
            least: R.Agg.min((n) => n),
            most: R.Agg.max((n) => n),
          }),
        ),
        R.map(([, { count, least, most }]) => mix(count, mix(least, most))),
      ),
      groups(a.items).map((g) => mix(g.length, mix(Math.min(...g), Math.max(...g)))),
    ),
  mapGroups: (a, _, p) =>
    shuffled(
      R.pipe(
        a.flow,
        R.groupBy(keyed(p)),
        R.mapGroups((_key, values) => sum(values) % 1009),
      ),
      groups(a.items).map((g) => sum(g) % 1009),
    ),
  distinct: (a) => shuffled(R.distinct(a.flow), [...new Set(a.items)]),
  join: (a, b, p) =>
    shuffled(
      R.pipe(
        a.flow,
        R.join(b.flow, keyed(p), keyed(p)),
        R.map(([x, y]) => mix(x, y)),
      ),
      a.items.flatMap((x) => b.items.filter((y) => same(x, y)).map((y) => mix(x, y))),
    ),
  leftJoin: (a, b, p) =>
    shuffled(
      R.pipe(
        a.flow,
        R.leftJoin(b.flow, keyed(p), keyed(p)),
        R.map(([x, y]) => (y._tag === "Some" ? mix(x, y.value) : x)),
      ),
      a.items.flatMap((x) =>
        b.items.some((y) => same(x, y))
          ? b.items.filter((y) => same(x, y)).map((y) => mix(x, y))
          : [x],
      ),
    ),
  fullJoin: (a, b, p) =>
    shuffled(
      R.pipe(
        a.flow,
        R.fullJoin(b.flow, keyed(p), keyed(p)),
        R.map((t) =>
          t._tag === "Both" ? mix(t.left, t.right) : t._tag === "Left" ? t.left : t.right + 1,
        ),
      ),
      [
        ...steps.leftJoin(a, b, p).items,
        ...b.items.filter((y) => !a.items.some((x) => same(x, y))).map((y) => y + 1),
      ],
    ),
  semiJoin: (a, b, p) =>
    shuffled(
      R.pipe(a.flow, R.semiJoin(b.flow, keyed(p), keyed(p))),
      a.items.filter((x) => b.items.some((y) => same(x, y))),
    ),
  antiJoin: (a, b, p) =>
    shuffled(
      R.pipe(a.flow, R.antiJoin(b.flow, keyed(p), keyed(p))),
      a.items.filter((x) => !b.items.some((y) => same(x, y))),
    ),
  cogroup: (a, b, p) =>
    shuffled(
      R.pipe(
        a.flow,
        R.cogroup(b.flow, keyed(p), keyed(p)),
        R.map(([, [xs, ys]]) => mix(sum(xs), sum(ys))),
      ),
      groups([...a.items, ...b.items]).map(([k]) =>
        mix(sum(a.items.filter((x) => same(x, k))), sum(b.items.filter((y) => same(y, k)))),
      ),
    ),
  intersection: (a, b) =>
    shuffled(R.pipe(a.flow, R.intersection(b.flow)), [
      ...new Set(a.items.filter((x) => b.items.includes(x))),
    ]),
  subtract: (a, b) =>
    shuffled(
      R.pipe(a.flow, R.subtract(b.flow)),
      a.items.filter((x) => !b.items.includes(x)),
    ),
  union(a, b) {
    const [first, second] = a.ordered || b.ordered ? [inOrder(a), inOrder(b)] : [a, b];
    return keeping(first, R.pipe(first.flow, R.union(second.flow)), [
      ...first.items,
      ...second.items,
    ]);
  },
  sortBy: (a, _, p) => ({
    flow: R.pipe(
      a.flow,
      R.sortBy((n) => (p % 4 < 2 ? n % 5 : [`${n % 5}`]), p % 2 ? "desc" : "asc"),
    ),
    items: (a.ordered ? a.items : ascending(a.items)).toSorted(
      (x, y) => ((x % 5) - (y % 5)) * (p % 2 ? -1 : 1),
    ),
    ordered: true,
  }),
  take: (a, _, p) => keeping(inOrder(a), R.take(p)(inOrder(a).flow), inOrder(a).items.slice(0, p)),
  zipWithIndex: (a) =>
    keeping(
      inOrder(a),
      R.pipe(
        inOrder(a).flow,
        R.zipWithIndex,
        R.map(([n, at]) => mix(n, at)),
      ),
      inOrder(a).items.map(mix),
    ),
  repartition: (a) => keeping(a, R.repartition(a.flow), a.items),
  cache: (a) => keeping(a, R.cache(a.flow), a.items),
  checkpoint: (a) => keeping(a, R.checkpoint(`${folder}/${checkpoints++}`)(a.flow), a.items),
  withSideInput: (a, b) =>
    keeping(
      a,
      R.pipe(
        a.flow,
        R.withSideInput(R.count(b.flow)),
        R.map(([n, count]) => mix(n, count)),
      ),
      a.items.map((n) => mix(n, b.items.length)),
    ),
  connectedComponents(a) {
    const edges = a.items.map((n) => [n % 23, (n * n) % 29] as const);
    const label = new Map(edges.flat().map((vertex) => [vertex, vertex]));
    for (let round = 0; round < 29; round++) {
      for (const ends of edges)
        for (const end of ends) label.set(end, Math.min(...ends.map((v) => label.get(v)!)));
    }
    return shuffled(
      R.pipe(
        a.flow,
        R.map((n) => [n % 23, (n * n) % 29] as const),
        R.connectedComponents,
        R.map(([v, least]) => mix(v, least)),
      ),
      [...label].map(([v, least]) => mix(v, least)),
    );
  },
  iterate(a, b, p) {
    const name = ["semiJoin", "subtract", "cogroup", "withSideInput", "reduce", "iterate", "join"][
      p % 7
    ];
    const round = (state: Both) => {
      const made = p > 10 ? steps[name](b, state, p >> 1) : steps[name](state, b, p >> 1);
      return steps.reduce(steps.union(made, state, p), b, 0);
    };
    const from = steps.distinct(a, b, p);
    let items = from.items;
    for (let done = 0; done < p % 4; done++) items = round({ ...from, items }).items;
    const options = { times: p % 4, untilStable: p % 3 === 0 };
    return shuffled(
      R.pipe(
        from.flow,
        R.iterate((flow) => round({ ...from, flow }).flow, options),
      ),
      items,
    );
  },
};

const source = fc.oneof(
  fc
    .array(fc.nat(60), { maxLength: 40, size: "max" })
    .map((items) => ({ items, lazy: items.length % 3 === 0 })),
  fc.record({ from: fc.nat(20), length: fc.nat(40) }),
);
const recipe = fc.record({
  sources: fc.array(source, { minLength: 1, maxLength: 3 }),
  steps: fc.array(fc.tuple(fc.constantFrom(...Object.keys(steps)), fc.nat(9), fc.nat(20)), {
    maxLength: 6,
  }),
  bufferBytes: fc.constantFrom(1, 200, 4000, 1 << 23),
  memoryBytes: fc.constantFrom(1, 3000, 30_000, undefined),
  optimize: fc.boolean(),
  ranks: fc.integer({ min: 1, max: 9 }),
  routing: fc.constantFrom("direct" as const, "two-hop" as const, "three-hop" as const),
  seed: fc.nat(),
});

const [runs, ...threads] = process.argv.slice(2).map(Number);
let checked = 0;
await fc.assert(
  fc.asyncProperty(recipe, async ({ sources, steps: chosen, ranks, seed, ...drawn }) => {
    const onNotice = (notice: string) => assert.match(notice, /is never reused|could not tell/);
    const options = { ...drawn, onNotice };
    const flows = sources.map((made): Both =>
      "items" in made
        ? {
            flow: R.fromIterable(made.lazy ? made.items.values() : made.items),
            items: made.items,
            ordered: true,
          }
        : {
            flow: R.range(made.from, made.from + made.length),
            items: Array.from({ length: made.length }, (_, at) => made.from + at),
            ordered: true,
          },
    );
    for (const [name, other, p] of chosen) {
      const next = steps[name](flows.at(-1)!, flows[other % flows.length], p);
      if (next.items.length < 1000) flows.push(next);
    }
    const last = flows.at(-1)!;
    const middle = flows[seed % flows.length];
    const seen = (items: number[]) => (last.ordered ? items : ascending(items));
    const job = R.all({
      items: R.collect(last.flow),
      more: R.all([
        R.count(middle.flow),
        R.pipe(
          middle.flow,
          R.topK(3, (n) => n % 7),
        ),
      ] as const),
    });
    const ties = middle.ordered ? middle.items : ascending(middle.items);
    const more = [middle.items.length, ties.toSorted((a, b) => (b % 7) - (a % 7)).slice(0, 3)];
    const check = ({ items, ...rest }: { items: number[] }) =>
      assert.deepEqual({ items: seen(items), ...rest }, { items: seen(last.items), more });

    check(await simulate(job, { ...options, ranks, seed, ranksPerNode: 2 + (seed % 3) }));
    for (const ranks of threads) check(await run(job, { ...options, ranks }));
    const streamed = [];
    for await (const item of stream(last.flow, {
      ...options,
      ranks: threads[seed % threads.length],
    }))
      streamed.push(item);
    assert.deepEqual(seen(streamed), seen(last.items));
    checked++;
  }),
  { numRuns: runs, seed: Number(process.env.SEED ?? 1), includeErrorInReport: true },
);
console.log(`${checked} pipelines agree`);
