// `rankflow`. A type that a signature here names is exported too, or users' declarations could not name it.
export { flow, pipe } from "fp-ts/lib/function.js";

/** Aggregators, for `aggregate` and `aggregateAll`. */
export * as Agg from "./agg.js";
export type { Aggregator } from "./aggregator.js";
/** io-ts codecs for dates and bigints. */
export * as Codecs from "./codecs.js";
export type {
  CsvOptions,
  NdjsonOptions,
  ParquetOptions,
  Paths,
  ReadOptions,
} from "./file-source.js";
export type { Flow, Grouped, Step } from "./flow.js";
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
export type { Codec, Combine, Fn } from "./operators/types.js";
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
  WriteParquetOptions,
  Written,
} from "./operators/write-options.js";
export { writeCsv, writeLines, writeNdjson, writeParquet } from "./operators/writers.js";
export { type Remote, remote } from "./remote.js";
