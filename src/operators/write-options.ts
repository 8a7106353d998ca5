import { aBoolean, aFunction, type OptionRules, wholeFrom } from "../arguments.js";
import type { Handler } from "../handler.js";
import type { Fn } from "./types.js";

type KeyPart = string | number | bigint | boolean | Date | null | undefined;

/** Settings of every writer. */
export interface WriteOptions<A = unknown> {
  /** Replace an earlier output in the directory. Nothing else is ever replaced. */
  overwrite?: boolean;
  /** Compress with gzip: whole text files, or Parquet's pages, which otherwise use snappy. */
  gzip?: boolean;
  /** Put all rows, or all of a partition, in one file. */
  singleFile?: boolean;
  /** About how large a file gets before the next starts. Default: 128 MiB, or 32 MiB of gzipped text. */
  fileBytes?: number;
  /** A folder `partition=KEY` for each key, or for a record `{ a, b }` the folders `a=…/b=…`. */
  partitionBy?: Fn<A, KeyPart | Readonly<Record<string, KeyPart>>>;
  /** A folder `utc_day=2024-01-31` for each day of a date, ISO 8601 text or milliseconds since 1970. */
  partitionByDay?: Fn<A, Date | string | number | null | undefined>;
}

interface TableOptions<A> extends WriteOptions<A> {
  /** The columns, in order. A row may then lack some. Default: the fields of the first row. */
  columns?: readonly string[];
}

/** Settings of `writeParquet`. */
export type WriteParquetOptions<A = unknown> = TableOptions<A>;

/** Settings of `writeCsv`. */
export interface WriteCsvOptions<A = unknown> extends TableOptions<A> {
  /** Default: a comma. */
  delimiter?: "," | ";" | "\t" | "|";
  /** Put `'` before text that a spreadsheet would run as a formula. Default: true. */
  escapeFormulas?: boolean;
}

/** What a writer made. */
export interface Written {
  /** Absolute paths, in reading order. */
  readonly files: readonly string[];
  /** In all the files together. */
  readonly rows: number;
}

export type OutputFormat = "lines" | "csv" | "ndjson" | "parquet";

/** Where and how to write: plain data but for the two handlers. */
export interface Output {
  readonly format: OutputFormat;
  readonly directory: string;
  readonly options: Omit<WriteCsvOptions, "partitionBy" | "partitionByDay">;
  readonly key?: Handler;
  readonly day?: Handler;
}

const anyFormat: OptionRules = {
  overwrite: aBoolean,
  gzip: aBoolean,
  singleFile: aBoolean,
  fileBytes: wholeFrom(1),
  partitionBy: aFunction,
  partitionByDay: aFunction,
};
const tables: OptionRules = {
  ...anyFormat,
  columns: {
    expected: "a list of different names, none empty",
    accepts: (value) =>
      Array.isArray(value) &&
      value.length > 0 &&
      value.every((name) => typeof name === "string" && name !== "") &&
      new Set(value).size === value.length,
  },
};

export const writeRules: Record<OutputFormat, OptionRules> = {
  lines: anyFormat,
  ndjson: anyFormat,
  parquet: tables,
  csv: {
    ...tables,
    delimiter: {
      expected: '",", ";", "\\t" or "|"',
      accepts: (value) => [",", ";", "\t", "|"].includes(value as string),
    },
    escapeFormulas: aBoolean,
  },
};
