// Jobs that write a flow to a directory, which appears whole when the run succeeds or not at all.
import { aPath, check, checkOptions } from "../arguments.js";
import { type Flow, nodeOf } from "../flow.js";
import { handler } from "../handler.js";
import { asJob, type Job } from "../job.js";
import {
  type Output,
  type OutputFormat,
  type WriteCsvOptions,
  type WriteOptions,
  writeRules,
  type WriteParquetOptions,
  type Written,
} from "./write-options.js";

function writer<A>(
  caller: string,
  format: OutputFormat,
  directory: string,
  given: WriteCsvOptions<A> = {},
): (flow: Flow<A>) => Job<Written> {
  check(caller, "the directory", directory, aPath);
  checkOptions(caller, given, writeRules[format]);
  const { partitionBy, partitionByDay, ...options } = given;
  if (options.singleFile && options.fileBytes !== undefined) {
    throw new TypeError(`${caller}: give singleFile or fileBytes, not both.`);
  }
  const output: Output = {
    format,
    directory,
    options: { ...options, columns: options.columns?.slice() },
    key: partitionBy && handler(`${caller} partitionBy`, partitionBy),
    day: partitionByDay && handler(`${caller} partitionByDay`, partitionByDay),
  };
  return (flow) => asJob({ kind: "write", flow: nodeOf(caller, flow), output });
}

/** Each string as a line. Does not shuffle, holds a buffer a rank, keeps order. */
export function writeLines(
  directory: string,
  options?: WriteOptions<string>,
): (flow: Flow<string>) => Job<Written> {
  return writer("writeLines", "lines", directory, options);
}

/** Each item as a line of JSON. Does not shuffle, holds a buffer a rank, keeps order. */
export function writeNdjson<A>(
  directory: string,
  options?: WriteOptions<A>,
): (flow: Flow<A>) => Job<Written> {
  return writer("writeNdjson", "ndjson", directory, options);
}

/** Flat records or tuples as rows under a header. Does not shuffle, holds a buffer a rank, keeps order. */
export function writeCsv<A extends object>(
  directory: string,
  options?: WriteCsvOptions<A>,
): (flow: Flow<A>) => Job<Written> {
  return writer("writeCsv", "csv", directory, options);
}

/**
 * Records or tuples as rows, under one schema that is drawn from all of them. Does not shuffle,
 * holds a row group a rank, keeps order.
 */
export function writeParquet<A extends object>(
  directory: string,
  options?: WriteParquetOptions<A>,
): (flow: Flow<A>) => Job<Written> {
  return writer("writeParquet", "parquet", directory, options);
}
