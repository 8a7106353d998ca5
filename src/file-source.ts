import {
  aBoolean,
  aPath,
  checkOptions,
  oneOf,
  someText,
  wholeFrom,
  wholeWithin,
  type OptionRules,
} from "./arguments.js";

/** A file, a directory or a glob, or a list of them. */
export type Paths = string | readonly string[];

/** Settings of `fromFiles`, and of every reader of text. */
export interface ReadOptions {
  /** Any label that `TextDecoder` knows. A byte-order mark overrules it. Guessed by default. */
  encoding?: string;
  /** The size of the byte ranges that ranks claim. The default suits the input and the rank count. */
  splitBytes?: number;
  /** A longer line or record stops the run. The default is 32 MiB. */
  maxRecordBytes?: number;
  /** Under MPI, each node has its own part of the data under these paths, and all parts are read. */
  perNode?: boolean;
}

interface RowOptions extends ReadOptions {
  /** What to do with a row that cannot be read. `writeTo` skips it and lists it in an NDJSON file. */
  badRows?: "fail" | "skip" | { writeTo: string };
}

/** Settings of `fromNdjson`. */
export interface NdjsonOptions extends RowOptions {
  /** A record with more levels of arrays and objects is a bad row. The default is 512. */
  maxDepth?: number;
}

/** Settings of `fromCsv`. Each overrules a guess or a default. */
export interface CsvOptions extends RowOptions {
  /** One ASCII character. Guessed among comma, semicolon, tab and bar by default. */
  delimiter?: string;
  /** One ASCII character, or `false` for a file that has no quoting. The default is `"`. */
  quote?: string | false;
  /** Column names, for a file that has no header row. */
  columns?: readonly string[];
  /** Lines that start with this text are skipped. */
  comment?: string;
  /** How many lines stand above the header, or above the data with `columns`. Guessed by default. */
  skipLines?: number;
  /** Drops spaces around cells, or only before them. `"start"` is guessed for a file like `a, b`. */
  trim?: boolean | "start";
  /** The decimal mark. The other one, a space or an apostrophe may separate thousands. */
  decimal?: "." | ",";
  /** How to read `03/04/2025`. Taken from the column's other dates by default. */
  dateOrder?: "dmy" | "mdy";
  /** Two-digit years are the hundred from this one. */
  firstYear?: number;
  /** Cells that mean "no value" in a field that may be null or undefined, besides the empty one. */
  nulls?: readonly string[];
  /** What `""` is in a text field that may be null or undefined. The default is `"null"`. */
  quotedEmpty?: "null" | "text";
  /** What to do with rows that have only empty cells. The default is `"skip"`. */
  blankRows?: "skip" | "keep";
  /** What to do with a last row like `Total,,1250`. By default it stops the run. */
  totalRow?: "skip" | "keep";
}

/** Settings of `fromParquet`. */
export type ParquetOptions = Pick<RowOptions, "splitBytes" | "badRows" | "perNode">;

export type SourceOptions = CsvOptions & NdjsonOptions;

export type FileFormat = "lines" | "csv" | "ndjson" | "parquet";

/** What to read, as plain data. The row codec is a handler, and is held beside this. */
export interface FileSource {
  readonly format: FileFormat;
  readonly paths: readonly string[];
  readonly options: SourceOptions;
}

const isText = (value: unknown): value is string => typeof value === "string";
const isMark = (value: unknown): boolean =>
  isText(value) && value.length === 1 && value < "\x80" && !"\0\r\n".includes(value);

const readRules: OptionRules = {
  encoding: someText,
  splitBytes: wholeFrom(1),
  perNode: aBoolean,
  maxRecordBytes: wholeWithin(1, 500_000_000),
};
const rowRules: OptionRules = {
  ...readRules,
  badRows: {
    expected: '"fail", "skip" or { writeTo: path }',
    accepts: (value) =>
      value === "fail" ||
      value === "skip" ||
      (aPath.accepts((value as { writeTo?: unknown } | null)?.writeTo) &&
        Object.keys(value as object).length === 1),
  },
};
const csvRules: OptionRules = {
  ...rowRules,
  delimiter: { expected: "one ASCII character other than a line end", accepts: isMark },
  quote: {
    expected: "false, or one ASCII character other than a space or a line end",
    accepts: (value) => value === false || (isMark(value) && value !== " "),
  },
  columns: {
    expected: "a list of different names",
    accepts: (value) =>
      Array.isArray(value) &&
      value.length > 0 &&
      value.every(isText) &&
      new Set(value).size === value.length,
  },
  comment: {
    expected: "a string that is not empty and has no line end",
    accepts: (value) => isText(value) && /^[^\r\n]+$/.test(value),
  },
  skipLines: wholeFrom(0),
  trim: oneOf(true, false, "start"),
  decimal: oneOf(".", ","),
  dateOrder: oneOf("dmy", "mdy"),
  firstYear: wholeFrom(1000),
  nulls: {
    expected: "a list of strings",
    accepts: (value) => Array.isArray(value) && value.every(isText),
  },
  quotedEmpty: oneOf("null", "text"),
  blankRows: oneOf("skip", "keep"),
  totalRow: oneOf("skip", "keep"),
};
const rules: Record<FileFormat, OptionRules> = {
  lines: readRules,
  ndjson: { ...rowRules, maxDepth: wholeFrom(1) },
  csv: csvRules,
  parquet: { splitBytes: rowRules.splitBytes, badRows: rowRules.badRows, perNode: aBoolean },
};

/** Checks the arguments of the source function named `caller`. */
export function fileSource(
  caller: string,
  format: FileFormat,
  paths: Paths,
  options: SourceOptions = {},
): FileSource {
  const list: readonly unknown[] = Array.isArray(paths) ? [...paths] : [paths];
  if (!list.every((path): path is string => typeof path === "string")) {
    const remedy = list.some((path) => path instanceof Object && "href" in path)
      ? "Convert a URL with fileURLToPath."
      : "Is a command-line argument missing?";
    throw new TypeError(`${caller}: a path must be a string. ${remedy}`);
  }
  const url = list.find((path) => /^[a-z][a-z\d+]+:\/\//i.test(path));
  if (url !== undefined) {
    throw new TypeError(
      `${caller}: ${url} is a URL, and only paths are read. Copy or mount the files, and give their path.`,
    );
  }
  checkOptions(caller, options, rules[format]);
  if (options.delimiter === (options.quote ?? '"')) {
    throw new TypeError(`${caller}: delimiter and quote must differ.`);
  }
  return { format, paths: list, options: { ...options } };
}
