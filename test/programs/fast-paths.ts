// Pipelines in the forms that the engine has fast paths for, on files, against plain arrays and
// against themselves with the optimiser off. The argument is a folder to write the files in.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import fc from "fast-check";
import * as t from "io-ts";
import * as R from "rankflow";
import { explain, run } from "rankflow/runtime";

const Row = t.type({ id: t.number, city: t.string, kind: t.string, n: t.number });
type Row = t.TypeOf<typeof Row>;
const path = `${process.argv[2]}/rows.csv`;
const rows = R.fromCsv(path, Row, { splitBytes: 700 });
const words = R.pipe(
  R.fromFiles(path, { splitBytes: 700 }),
  R.flatMap((line) => line.split(",")),
);

const inOrder = (items: unknown[]) => items.map((item) => JSON.stringify(item)).sort();
function counts<A>(items: A[], key: (item: A) => unknown) {
  const found = new Map<string, [unknown, number]>();
  for (const item of items) {
    const name = JSON.stringify(key(item));
    found.set(name, [key(item), (found.get(name)?.[1] ?? 0) + 1]);
  }
  return [...found.values()];
}
const countedBy = <A>(flow: R.Flow<A>, key: R.Remote<(item: A) => unknown>, items: A[]): Case => [
  R.pipe(flow, R.groupBy(key), R.aggregate(R.Agg.count())),
  counts(items, key),
];
const byText = (a: string, b: string) => (a < b ? -1 : a > b ? 1 : 0);
const shout = (word: string) => word.slice(0, 2).toUpperCase();
function doubled(row: Row): boolean {
  row.n *= 2;
  return true;
}

function withTotal(row: Row) {
  const total = row.n * row.id + 0;
  return { ...row, total, kind: row.city };
}

function redeclaring(row: Row) {
  // eslint-disable-next-line no-var
  var row: Row = { id: 0, city: "", kind: "", n: 0 };
  return { ...row, more: 1 };
}

/** The order of an object's keys shows in its JSON, which is what is compared. */
const mapped = <A, B>(
  flow: R.Flow<A>,
  f: R.Remote<(item: A) => B>,
  items: A[],
): [R.Flow<B>, B[]] => [R.pipe(flow, R.map(f)), items.map((item) => f(item))];

type Case = [flow: R.Flow<unknown>, expected: unknown[], ordered?: boolean];

function casesOf(all: Row[]): Case[] {
  const cells = [Object.keys(Row.props), ...all.map(Object.values)].flat().map(String);
  const byCity = counts(all, (row) => row.city).map(([city]) =>
    all.filter((row) => row.city === city),
  );
  const sum = (group: Row[]) => group.reduce((total, row) => total + row.n, 0);
  const byN = all.toSorted((a, b) => b.n - a.n);
  const lines = ["id,city,kind,n", ...all.map((row) => Object.values(row).join())];
  const [totals, allTotals] = mapped(rows, withTotal, all);
  const [pairs, allPairs] = mapped(rows, ({ id, n, city }) => ({ id, n: id % 5 ? n : city }), all);
  const [cut, allCut] = mapped(
    R.fromFiles(path),
    (line) => ({ last: line.split(",").pop(), pieces: line.split(",") }),
    lines,
  );
  return [
    [totals, allTotals],
    mapped(rows, redeclaring, all),
    [
      R.pipe(
        rows,
        R.map(({ id, n }) => ({ home: { id }, away: { id: n } })),
        R.sortBy(({ home }) => home.id),
        R.map((game) => ({ ...game, winner: game.home.id > game.away.id ? game.home : game.away })),
        R.filter(({ home }) => home.id >= 0),
        R.map((game) => game.winner === game.home),
      ),
      all.map(({ id, n }) => id > n),
      true,
    ],
    countedBy(totals, (row) => [row.kind, row.total], allTotals),
    mapped(totals, (row) => ({ ...row, n: row.total, 7: row.n }), allTotals),
    mapped(pairs, (pair) => ({ ...pair, more: [pair.id] }), allPairs),
    mapped(cut, (line) => ({ ...line, last: line.pieces.pop() }), structuredClone(allCut)),
    [
      R.pipe(
        pairs,
        R.sortBy(({ id }) => -id),
      ),
      allPairs.toReversed(),
      true,
    ],
    [cut, allCut, true],
    countedBy(rows, ({ city }) => ({ upper: city.toUpperCase(), length: city.length }), all),
    countedBy(rows, ({ id, city, kind, n }) => ({ n, kind, city, odd: id % 2 }), all),
    [
      R.pipe(
        rows,
        R.map(({ kind, city }) => ({ kind, city })),
        R.distinct,
      ),
      counts(all, ({ kind, city }) => ({ kind, city })).map(([key]) => key),
    ],
    countedBy(rows, ({ id, city, kind }) => ({ kind, city, nested: id % 7 ? 0.5 : { city } }), all),
    [
      R.pipe(
        rows,
        R.groupBy(
          (row) => row.city,
          ({ city, n }) => ({ city, n, rows: 1 }),
        ),
        R.reduce((a, b) => ({ ...a, rows: a.rows + b.rows, n: Math.max(a.n, b.n) })),
        R.map(([, total]) => total),
      ),
      byCity.map((group) => ({
        city: group[0].city,
        n: Math.max(...group.map(({ n }) => n)),
        rows: group.length,
      })),
    ],
    [
      R.pipe(
        rows,
        R.leftJoin(
          R.pipe(
            rows,
            R.filter(({ id }) => id < 9),
          ),
          (row) => row.city,
          (row) => row.kind,
        ),
        R.map(([a, b]) => [a.id, b._tag === "Some" ? b.value.id : null]),
      ),
      all.flatMap((a) => {
        const ids = all.filter((b) => b.id < 9 && b.kind === a.city).map(({ id }) => id);
        return (ids.length > 0 ? ids : [null]).map((id) => [a.id, id]);
      }),
    ],
    [
      R.pipe(
        rows,
        R.sortBy((row) => [row.kind, row.city.repeat(30) + (row.id % 3)]),
      ),
      all.toSorted(
        (a, b) =>
          byText(a.kind, b.kind) ||
          byText(a.city.repeat(30) + (a.id % 3), b.city.repeat(30) + (b.id % 3)),
      ),
      true,
    ],
    [
      R.pipe(
        rows,
        R.map(({ id, n }) => ({ id, n })),
        R.leftJoin(
          rows,
          (row) => row.n,
          (row) => row.id * 3,
        ),
        R.map(([a, b]) => [a.id, b._tag === "Some" ? b.value.city : null]),
      ),
      all.map((a) => [a.id, all.find((b) => b.id * 3 === a.n)?.city ?? null]),
    ],
    countedBy(
      R.fromFiles(path),
      (line) => [
        line.split(",")[1],
        line.split("a,"),
        line.split(",", 1),
        line.split("").length,
        line.split(/,[ab]/).length,
      ],
      lines,
    ),
    countedBy(rows, (row) => row.city, all),
    countedBy(rows, (row) => (row.n > 0 ? row.city : row.kind), all),
    countedBy(rows, (row) => [row.kind, row.city, row.n], all),
    countedBy(
      rows,
      ({ city, n, id }) => ({ name: city + (id % 2), sign: n === 0 ? null : n > 0 }),
      all,
    ),
    countedBy(rows, (row) => [row.n % 2 ? row.city : row.id % 3, row.n / 4], all),
    countedBy(
      R.pipe(
        words,
        R.filter((word) => word.length > 1),
        R.map(shout),
      ),
      (word) => word,
      cells.filter((word) => word.length > 1).map(shout),
    ),
    countedBy(
      R.pipe(
        rows,
        R.flatMap((row) => [row.id, row.n, row.city]),
      ),
      (cell) => cell,
      all.flatMap((row) => [row.id, row.n, row.city]),
    ),
    [
      R.pipe(
        rows,
        R.groupBy(
          (row) => row.city,
          (row) => ({ low: row.n, high: row.n }),
        ),
        R.reduce((a, b) => ({ low: Math.min(a.low, b.low), high: Math.max(a.high, b.high) })),
      ),
      byCity.map((group) => [
        group[0].city,
        { low: Math.min(...group.map(({ n }) => n)), high: Math.max(...group.map(({ n }) => n)) },
      ]),
    ],
    [
      R.pipe(
        rows,
        R.map(({ city }) => ({ city, rows: 1 })),
        R.groupBy(({ city }) => city),
        R.reduce((a, b) => ((a.rows += b.rows), a)),
        R.map(([, total]) => total),
      ),
      byCity.map((group) => ({ city: group[0].city, rows: group.length })),
    ],
    [
      R.pipe(
        rows,
        R.join(
          rows,
          (row) => row.n,
          (row) => row.id,
        ),
        R.map(([a, b]) => [a.city, b.kind]),
      ),
      all.flatMap((a) => all.filter((b) => b.id === a.n).map((b) => [a.city, b.kind])),
    ],
    [
      R.pipe(
        rows,
        R.groupBy((row) => row.city),
        R.mapGroups((city, group) => [city, sum([...group])]),
      ),
      byCity.map((group) => [group[0].city, sum(group)]),
    ],
    [
      R.pipe(
        rows,
        R.sortBy((row) => row.n, "desc"),
        R.take(7),
      ),
      byN.slice(0, 7),
      true,
    ],
    [
      R.pipe(
        rows,
        R.sortBy((row) => -row.n),
        R.zipWithIndex,
        R.map(([row, at]) => [row.city, at]),
      ),
      byN.map((row, at) => [row.city, at]),
      true,
    ],
    [R.pipe(rows, R.filter(doubled)), all.map((row) => ({ ...row, n: row.n * 2 + 0 })), true],
  ];
}

const name = fc.oneof(
  fc.constantFrom("Oslo", "oslo", "Ōsaka", "x"),
  fc.stringMatching(/^[a-c]{1,4}$/),
);
const row = fc.record({
  city: name,
  kind: name,
  n: fc.oneof(fc.integer({ min: -3, max: 30 }), fc.constantFrom(2 ** 29, 2 ** 40, 0.5)),
});
const settings = fc.record({
  ranks: fc.constantFrom(1, 2, 3),
  bufferBytes: fc.constantFrom(100, 3000, 1 << 23),
});

await fc.assert(
  fc.asyncProperty(
    fc.array(row, { minLength: 1, maxLength: 400, size: "max" }),
    settings,
    async (made, options) => {
      const all = made.map(({ city, kind, n }, id) => ({ id, city, kind, n }));
      writeFileSync(
        path,
        ["id,city,kind,n", ...all.map((cells) => Object.values(cells).join())].join("\n"),
      );
      for (const [flow, expected, ordered] of casesOf(all)) {
        for (const optimize of [true, false]) {
          const found = await run(R.collect(flow), { ...options, optimize });
          assert.deepEqual(
            ordered ? found : inOrder(found),
            ordered ? expected : inOrder(expected),
            explain(R.collect(flow)),
          );
        }
      }
    },
  ),
  { numRuns: 6, seed: Number(process.env.SEED ?? 1), includeErrorInReport: true },
);

const fragile = R.pipe(
  words,
  R.map((word) => word.repeat(word === "x!" ? -1 : 1)),
  R.count,
);
writeFileSync(path, "a,b\nb,a\na,x!\n");
const failures = await Promise.all(
  [true, false].map((optimize) => run(fragile, { optimize }).catch(({ message }) => message)),
);
assert.match(failures[0], /Invalid count value[^]*rows.csv:3$/);
assert.equal(failures[0], failures[1]);

function refusing(row: Row): Row {
  if (row.id > 0) throw new Error("refused");
  return { ...row, n: 0 };
}
writeFileSync(path, "id,city,kind,n\n1,a,b,2\n");
for (const extend of [
  R.map(refusing),
  R.map((row: Row): Row => ({ ...row, kind: row.kind.repeat(-row.id) })),
]) {
  const job = R.pipe(rows, extend, R.collect);
  const failure = (optimize: boolean) => run(job, { optimize }).catch(({ message }) => message);
  assert.match(await failure(true), /at (refusing \(|\/)\S*fast-paths.ts/);
  assert.equal(await failure(true), await failure(false));
}

for (const [flow] of casesOf([])) console.log(explain(R.collect(flow)));
