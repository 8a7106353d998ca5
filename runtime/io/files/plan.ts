// Cuts the input into splits. Only the sizes of files are looked at, and the start of large ones.
import type { FileFormat, FileSource, SourceOptions } from "../../../src/file-source.js";
import type { InputPlan, Split } from "../input.js";
import { checkBadRowsTarget } from "../rows/bad-rows.js";
import { scratchBeside } from "../rows/bad-rows-scratch.js";
import { encodingNamed } from "../text/encoding.js";
import { canBeCut } from "../text/text-file.js";
import { OpenFile } from "./open-file.js";
import { findFiles, type FileStamp } from "./paths.js";

/** From byte `start` of file `first` to byte `end` of file `last`: part of one file, or whole files. */
export interface TextSplit extends Split {
  readonly first: number;
  readonly last: number;
  readonly start: number;
  readonly end: number;
}

export interface TextPlan extends InputPlan {
  readonly format: FileFormat;
  readonly options: SourceOptions;
  readonly splits: readonly TextSplit[];
  readonly sizes: readonly number[];
  readonly modified: readonly number[];
  /** The absolute path of the file that lists bad rows. */
  readonly badRowsPath: string | undefined;
  /** What the paths of its unfinished parts start with. */
  readonly badRowsScratch: string | undefined;
  /** How much is read at a time. */
  readonly bufferBytes: number;
}

const SPLITS_PER_RANK = 16;
const LEAST_SPLIT_BYTES = 1 << 20;
const MOST_SPLIT_BYTES = 1 << 26;
/** Opening a file takes about as long as reading this much. */
const OPENING_BYTES = 1 << 14;

function defaultSplitBytes(files: readonly FileStamp[], ranks: number): number {
  if (ranks === 1) return Infinity;
  const work = files.reduce((sum, file) => sum + file.size + OPENING_BYTES, 0);
  const even = Math.ceil(work / (ranks * SPLITS_PER_RANK));
  return Math.min(MOST_SPLIT_BYTES, Math.max(LEAST_SPLIT_BYTES, even));
}

function mayCut(stamp: FileStamp, encoding: string | undefined): boolean {
  const file = new OpenFile(stamp);
  try {
    return canBeCut(file, encoding);
  } finally {
    file.close();
  }
}

function cut(files: readonly FileStamp[], source: FileSource, splitBytes: number): TextSplit[] {
  const quoted = source.format === "csv" && source.options.quote !== false;
  const splits: TextSplit[] = [];
  let room = 0;
  files.forEach((file, index) => {
    const { size } = file;
    if (size > splitBytes && mayCut(file, source.options.encoding)) {
      for (let start = 0; start < size; start += splitBytes) {
        const end = Math.min(size, start + splitBytes);
        const continues = quoted && start > 0;
        splits.push({ first: index, last: index, start, end, bytes: end - start, continues });
      }
      room = 0;
      return;
    }
    const work = size + OPENING_BYTES;
    const joined = work <= room ? splits.pop() : undefined;
    const bytes = (joined?.bytes ?? 0) + size;
    const first = joined?.first ?? index;
    splits.push({ first, last: index, start: 0, end: size, bytes, continues: false });
    room = (joined ? room : splitBytes) - work;
  });
  return splits;
}

export function planText(source: FileSource, ranks: number): TextPlan {
  const { format, options } = source;
  if (options.encoding !== undefined) encodingNamed(options.encoding);
  const stamps = findFiles(source.paths);
  const files = stamps.map((file) => file.path);
  const { badRows } = options;
  const badRowsPath =
    typeof badRows === "object" ? checkBadRowsTarget(badRows.writeTo, files) : undefined;
  return {
    format,
    options,
    files,
    sizes: stamps.map((file) => file.size),
    modified: stamps.map((file) => file.modified),
    splits: cut(stamps, source, options.splitBytes ?? defaultSplitBytes(stamps, ranks)),
    badRowsPath,
    badRowsScratch: badRowsPath && scratchBeside(badRowsPath),
    bufferBytes: 1 << 19,
  };
}

export const stampOf = (plan: TextPlan, file: number): FileStamp => ({
  path: plan.files[file],
  size: plan.sizes[file],
  modified: plan.modified[file],
});
