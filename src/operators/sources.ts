// Where flows begin. Sources give their items in order: files by sorted path, then by position.
import { anInteger, check, checkCount } from "../arguments.js";
import {
  type CsvOptions,
  type FileSource,
  fileSource,
  type NdjsonOptions,
  type ParquetOptions,
  type Paths,
  type ReadOptions,
} from "../file-source.js";
import { asFlow, type Flow, node } from "../flow.js";
import { DriverOnly, handler, hasMethod } from "../handler.js";
import { itemsOf } from "../items.js";
import type { Codec } from "./types.js";

function rows<A>(caller: string, source: FileSource, row: unknown): Flow<A> {
  if (row === undefined) return asFlow(node({ kind: "files", source }));
  const codec = handler(`${caller} codec`, row, {
    expected: "an io-ts codec (options come third; pass undefined for no codec)",
    accepts: (value) => hasMethod(value, "decode"),
  });
  return asFlow(node({ kind: "files", source, codec }));
}

/** The lines of text files, without their line ends. */
export function fromFiles(paths: Paths, options?: ReadOptions): Flow<string> {
  return rows("fromFiles", fileSource("fromFiles", "lines", paths, options), undefined);
}

/** The rows of CSV files: the columns that `codec` names, read as it asks, or else all as text. */
export function fromCsv<A = Record<string, string>>(
  paths: Paths,
  codec?: Codec<A>,
  options?: CsvOptions,
): Flow<A> {
  return rows("fromCsv", fileSource("fromCsv", "csv", paths, options), codec);
}

/** One JSON value a line, checked by `codec`. */
export function fromNdjson<A = unknown>(
  paths: Paths,
  codec?: Codec<A>,
  options?: NdjsonOptions,
): Flow<A> {
  return rows("fromNdjson", fileSource("fromNdjson", "ndjson", paths, options), codec);
}

/**
 * The rows of Parquet files: the columns that `codec` names, read as it asks, or else all. Ranks take
 * whole row groups, and each holds the compressed columns of one.
 */
export function fromParquet<A = Record<string, unknown>>(
  paths: Paths,
  codec?: Codec<A>,
  options?: ParquetOptions,
): Flow<A> {
  return rows("fromParquet", fileSource("fromParquet", "parquet", paths, options), codec);
}

/** Items that the driver has. A collection is copied now; a generator is read as needed, and once. */
export function fromIterable<A>(items: Iterable<A>): Flow<A> {
  check("fromIterable", "the argument", items, {
    expected: "iterable",
    accepts: (value) => Symbol.iterator in Object(value),
  });
  return asFlow(node({ kind: "items", items: new DriverOnly(itemsOf(items)) }));
}

/** `start` up to, and without, `end`. */
export function range(start: number, end: number): Flow<number> {
  checkCount("range", arguments, 2, "For a step, map the numbers.");
  check("range", "start", start, anInteger);
  check("range", "end", end, anInteger);
  return asFlow(node({ kind: "range", start, end: Math.max(start, end) }));
}
