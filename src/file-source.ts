import { checkOptions, type OptionRules } from "./arguments.js";

/** A file, a directory or a glob, or a list of them. */
export type Paths = string | readonly string[];

export interface ReadOptions {
  encoding?: string;
  /** The size of the byte ranges that ranks claim. The default suits the input and the rank count. */
  splitBytes?: number;
}

export interface RowOptions extends ReadOptions {
  badRows?: "fail" | "skip" | { writeTo: string };
}

export interface CsvOptions extends RowOptions {
  delimiter?: string;
  /** Column names, for a file that has no header row. */
  columns?: readonly string[];
  comment?: string;
}

export type FileFormat = "lines" | "csv" | "ndjson";

/** What to read, as plain data. The row codec is a handler, and is held beside this. */
export interface FileSource {
  readonly format: FileFormat;
  readonly paths: readonly string[];
  readonly options: CsvOptions;
}

const text = { expected: "a string", accepts: (value: unknown) => typeof value === "string" };
const readRules: OptionRules = {
  encoding: text,
  splitBytes: {
    expected: "a whole number above 0",
    accepts: (value) => Number.isSafeInteger(value) && (value as number) > 0,
  },
};
const rowRules: OptionRules = {
  ...readRules,
  badRows: {
    expected: '"fail", "skip" or { writeTo: path }',
    accepts: (value) =>
      value === "fail" ||
      value === "skip" ||
      typeof (value as { writeTo?: unknown } | null)?.writeTo === "string",
  },
};
const csvRules: OptionRules = {
  ...rowRules,
  delimiter: text,
  comment: text,
  columns: {
    expected: "a list of names",
    accepts: (value) => Array.isArray(value) && value.every(text.accepts),
  },
};
const rules: Record<FileFormat, OptionRules> = {
  lines: readRules,
  ndjson: rowRules,
  csv: csvRules,
};

/** Checks the arguments of the source function named `caller`. */
export function fileSource(
  caller: string,
  format: FileFormat,
  paths: Paths,
  options: CsvOptions = {},
): FileSource {
  const list: readonly unknown[] = Array.isArray(paths) ? [...paths] : [paths];
  if (!list.every((path): path is string => typeof path === "string")) {
    throw new TypeError(`${caller}: a path must be a string. Is a command-line argument missing?`);
  }
  checkOptions(caller, options, rules[format]);
  return { format, paths: list, options: { ...options } };
}
