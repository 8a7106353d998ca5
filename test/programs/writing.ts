// Writes under the directory that it is given, on three threads, and prints what reads back.
import * as t from "io-ts";
import * as R from "rankflow";
import { run, type RunError } from "rankflow/runtime";

const folder = process.argv[2];
const ranks = { ranks: 3 };
const kinds = 4;
const rows = R.pipe(
  R.range(0, 60_000),
  R.map((n) => ({ n, text: `=${n % 10}`, at: new Date(n * 2000) })),
);
const Row = t.type({ n: t.number, text: t.string, at: R.Codecs.date });

await run(
  R.all([
    R.pipe(rows, R.writeCsv(`${folder}/csv`, { gzip: true, partitionBy: (row) => row.n % kinds })),
    R.pipe(rows, R.writeNdjson(`${folder}/ndjson`, { partitionByDay: (row) => row.at })),
    R.pipe(rows, R.writeParquet(`${folder}/parquet`, { fileBytes: 300_000 })),
  ]),
  ranks,
);

const failing = R.pipe(
  R.range(0, 600_000),
  R.map((n) => ({ n: n === 400_000 ? [n] : n })),
  R.writeCsv(`${folder}/csv`, { overwrite: true }),
);
const code = await run(failing, ranks).catch((error: RunError) => error.code);

const texts = R.flow(
  R.filter((row: { text: string }) => row.text === "=7"),
  R.count,
);
const found = await run(
  R.all({
    csv: texts(R.fromCsv(`${folder}/csv`, Row)),
    ndjson: texts(R.fromNdjson(`${folder}/ndjson`, Row)),
    parquet: texts(R.fromParquet(`${folder}/parquet`, Row)),
    order: R.pipe(
      R.fromParquet(`${folder}/parquet`, Row),
      R.map((row) => row.n),
      R.collect,
    ),
  }),
  ranks,
);
const ordered = found.order.length === 60_000 && found.order.every((n, at) => n === at);
console.log(code, found.csv, found.ndjson, found.parquet, ordered);
