export { flow, pipe } from "fp-ts/lib/function.js";

export * as Agg from "./agg.js";
export type { Aggregator } from "./aggregator.js";
export * as Codecs from "./codecs.js";
export type {
  CsvOptions,
  NdjsonOptions,
  ParquetOptions,
  ReadOptions,
  RowOptions,
} from "./file-source.js";
export type { Flow, Grouped } from "./flow.js";
export type { Job } from "./job.js";
export {
  aggregate,
  connectedComponents,
  distinct,
  groupBy,
  mapGroups,
  reduce,
} from "./operators/by-key.js";
export { iterate } from "./operators/iterate.js";
export {
  antiJoin,
  cogroup,
  fullJoin,
  intersection,
  join,
  leftJoin,
  semiJoin,
  subtract,
} from "./operators/joins.js";
export {
  filter,
  filterMap,
  flatMap,
  map,
  mapAsync,
  mapPartitions,
  sample,
  withSideInput,
} from "./operators/narrow.js";
export { aggregateAll, all, collect, count, reduceAll, topK } from "./operators/results.js";
export {
  fromCsv,
  fromFiles,
  fromIterable,
  fromNdjson,
  fromParquet,
  range,
} from "./operators/sources.js";
export {
  cache,
  checkpoint,
  repartition,
  sortBy,
  take,
  union,
  zipWithIndex,
} from "./operators/whole-flow.js";
export type {
  WriteCsvOptions,
  WriteOptions,
  WriteTableOptions,
  Written,
} from "./operators/write-options.js";
export { writeCsv, writeLines, writeNdjson, writeParquet } from "./operators/writers.js";
export { type Remote, remote } from "./remote.js";
