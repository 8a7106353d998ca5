// What `fromCsv` learns from the marker of an output, so that it guesses nothing about our own files.
import { realpathSync } from "node:fs";
import { basename, dirname } from "node:path";
import type { CsvOptions } from "../../../src/file-source.js";
import type { Columns } from "../csv/columns.js";
import { unreadable } from "../files/file-errors.js";
import type { FileStamp } from "../files/paths.js";
import type { CsvFacts } from "./format.js";
import { needsEscape, unescapeFormula } from "./formulas.js";
import { readMarker } from "./marker.js";

export interface ReadBack {
  readonly options: CsvOptions;
  /** Makes the columns undo the escaping of formulas, where there was any. */
  adapt(columns: Columns): Columns;
}

interface Marked {
  readonly csv: CsvFacts;
  /** By path, without ".gz": a part that has been unpacked still has its escapes. */
  readonly sizes: ReadonlyMap<string, number>;
}

const PART = /^part-\d+\.csv(?:\.gz)?$/;
const unpacked = (path: string): string => path.replace(/\.gz$/, "");

function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch (error) {
    throw unreadable(path, error);
  }
}

function layoutOptions({ delimiter, columns, escapeFormulas }: CsvFacts): CsvOptions {
  // A header's names are trimmed when they are read, and are not unescaped.
  const isAltered = (name: string): boolean =>
    name !== name.trim() || /^sep=/i.test(name) || (escapeFormulas && needsEscape(name));
  const headerLines = columns.join().split(/\r{0,2}\n|\r/).length;
  return {
    ...(columns.some(isAltered) ? { columns, skipLines: headerLines } : { skipLines: 0 }),
    delimiter,
    encoding: "utf-8",
    decimal: ".",
    trim: false,
    quotedEmpty: "text",
    blankRows: "keep",
    totalRow: "keep",
  };
}

function unescaping(columns: Columns): Columns {
  const bindings = columns.bindings.map((binding) => ({
    ...binding,
    read: (text: string, quoted: boolean) => binding.read(unescapeFormula(text), quoted),
    shortcut: binding.shortcut === "text" ? undefined : binding.shortcut,
  }));
  return { ...columns, bindings };
}

/** Gives how to read each file. `given` are the user's options, which come first. */
export function readingBack(given: CsvOptions): (file: FileStamp) => ReadBack {
  const known = new Map<string, Marked | undefined>();

  function markedAt(directory: string): Marked | undefined {
    if (!known.has(directory)) {
      const { csv, files = [] } = readMarker(directory) ?? {};
      const sizes = new Map(files.map(({ path, bytes }) => [unpacked(path), bytes]));
      known.set(directory, csv && { csv, sizes });
    }
    return known.get(directory);
  }

  /** The output that lists the file, and the size that it was written with. */
  function outputOf(path: string): [CsvFacts, number] | undefined {
    let within = unpacked(basename(path));
    for (let directory = dirname(path); ; directory = dirname(directory)) {
      const marked = markedAt(directory);
      const size = marked?.sizes.get(within);
      if (size !== undefined) return [marked!.csv, size];
      if (!basename(directory).includes("=")) return undefined;
      within = `${basename(directory)}/${within}`;
    }
  }

  return ({ path, size }) => {
    const [csv, written] = (PART.test(basename(path)) && outputOf(realPath(path))) || [];
    // A file of another size has been saved again, perhaps in another dialect.
    const own = csv && written === size ? layoutOptions(csv) : undefined;
    if (own && given.columns) delete own.skipLines;
    const set = Object.entries(given).filter(([, value]) => value !== undefined);
    return {
      options: own ? { ...own, ...Object.fromEntries(set) } : given,
      adapt: csv?.escapedCells ? unescaping : (columns) => columns,
    };
  };
}
