// Checked by tsc against the published types: each of these is inferred with no annotation.
import * as N from "fp-ts/lib/number.js";
import type { Option } from "fp-ts/lib/Option.js";
import * as t from "io-ts";
import * as R from "rankflow";

type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const gives =
  <Expected>() =>
  <Found>(job: R.Job<Found>, ..._proof: Same<Found, Expected> extends true ? [] : [never]) =>
    job;

const sales = R.fromCsv(
  "sales.csv",
  t.type({ city: t.string, price: t.union([t.number, t.null]) }),
);
const prices = R.pipe(
  sales,
  R.map((sale) => sale.price),
  R.filter((price) => price !== null),
);
const cities = R.pipe(
  sales,
  R.groupBy(
    (sale) => sale.city,
    (sale) => sale.price ?? 0,
  ),
);

gives<number[]>()(R.collect(prices));
gives<Option<number>>()(R.pipe(prices, R.reduceAll(N.SemigroupSum)));
gives<Array<readonly [string, number]>>()(
  R.pipe(
    cities,
    R.reduce((a, b) => a + b),
    R.collect,
  ),
);
gives<Array<readonly [string, { rows: number; top: number[] }]>>()(
  R.pipe(
    cities,
    R.aggregate(R.Agg.struct({ rows: R.Agg.count(), top: R.Agg.topK(2, (price) => price) })),
    R.collect,
  ),
);
gives<Array<readonly [number, Option<string>]>>()(
  R.pipe(
    prices,
    R.leftJoin(
      R.fromFiles("a.txt"),
      (price) => price,
      (line) => line.length,
    ),
    R.collect,
  ),
);
gives<Array<readonly [number, number]>>()(
  R.pipe(prices, R.withSideInput(R.count(sales)), R.take(1), R.collect),
);
gives<{ rows: number; lines: string[] }>()(
  R.all({ rows: R.count(sales), lines: R.collect(R.fromFiles("a.txt")) }),
);
gives<R.Written>()(R.pipe(sales, R.writeParquet("out")));
gives<R.Written>()(
  R.pipe(sales, R.writeCsv("out", { partitionBy: (sale) => ({ city: sale.city }) })),
);

// @ts-expect-error A row of CSV is an object.
R.pipe(prices, R.writeCsv("out"));
// @ts-expect-error A line is a string.
R.pipe(sales, R.writeLines("out"));
// @ts-expect-error Groups must be reduced before they are collected.
R.collect(cities);
