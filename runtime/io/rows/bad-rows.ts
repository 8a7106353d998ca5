// Counts the rows that `badRows` lets a run skip, and lists them in a file if asked.
import * as fs from "node:fs";
import { dirname, resolve } from "node:path";
import { randomId } from "../../owner-mark.js";
import { RunError } from "../../run-error.js";
import { displayPath, reasonOf } from "../files/file-errors.js";
import { scratchBeside } from "./bad-rows-scratch.js";

/** A rank that has more text than this to list keeps it on disk until the run is over. */
const HELD_CHARACTERS = 1 << 20;
const ENTRY_START = '{"file":';
const FILES_NAMED = 10;

/** Bad rows that follow each other in one file and split. */
export interface BadRun {
  readonly split: number;
  readonly file: number;
  count: number;
  /** Only for the first row of a file that the rank met. */
  readonly first: { readonly line: number; readonly reason: string } | undefined;
  /** The list's lines: those on disk, then those in memory. */
  spilled: string | undefined;
  held: string;
}

function unwritable(path: string, cause: unknown): RunError {
  const message = `Cannot list bad rows in ${displayPath(path)}: ${reasonOf(cause)}.`;
  return new RunError("BAD_ROWS_FILE", message, { cause });
}

/** The absolute path of the list. It may replace an earlier list, and nothing else. */
export function checkBadRowsTarget(writeTo: string, inputs: readonly string[]): string {
  const path = resolve(writeTo);
  try {
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    if (!stats) return path;
    if (inputs.includes(path)) throw new Error("it is one of the inputs. Choose another place");
    if (!stats.isFile()) throw new Error("it is not a file. Give writeTo the name of a file");
    const start = Buffer.alloc(4096);
    const descriptor = fs.openSync(path, "r");
    fs.readSync(descriptor, start);
    fs.closeSync(descriptor);
    if (stats.size === 0 || /^\{"file":".*?","line":\d+,"reason":/.test(start.toString())) {
      return path;
    }
    throw new Error("it exists, and is not an earlier list of bad rows. Remove it first");
  } catch (error) {
    throw unwritable(path, error);
  }
}

/** Its line and text are worked out only if they are needed. */
interface RowInFile {
  readonly path: string;
  line(): number;
  text(): string;
}

/** One rank's bad rows. */
export class BadRowLog {
  readonly runs: BadRun[] = [];
  private readonly firstSplits = new Map<number, number>();
  private heldCharacters = 0;

  constructor(
    private readonly listPath: string | undefined,
    private readonly scratch?: string,
  ) {}

  add(split: number, file: number, row: RowInFile, reason: string): void {
    let run = this.runs.at(-1);
    if (run?.split !== split || run.file !== file) {
      const earliest = split < (this.firstSplits.get(file) ?? Infinity);
      if (earliest) this.firstSplits.set(file, split);
      const first = earliest ? { line: row.line(), reason } : undefined;
      run = { split, file, count: 0, first, spilled: undefined, held: "" };
      this.runs.push(run);
    }
    run.count++;
    if (this.listPath === undefined) return;
    const rest = JSON.stringify({ line: row.line(), reason, text: row.text() }).slice(1);
    const entry = `${ENTRY_START}${JSON.stringify(row.path)},${rest}\n`;
    run.held += entry;
    this.heldCharacters += entry.length;
    if (this.heldCharacters > HELD_CHARACTERS) this.spill(this.listPath);
  }

  private spill(listPath: string): void {
    try {
      fs.mkdirSync(dirname(listPath), { recursive: true });
      for (const run of this.runs.filter(({ held }) => held !== "")) {
        fs.appendFileSync((run.spilled ??= `${this.scratch}.${randomId()}`), run.held);
        run.held = "";
      }
    } catch (error) {
      throw unwritable(listPath, error);
    }
    this.heldCharacters = 0;
  }
}

function appendFile(descriptor: number, path: string): void {
  const source = fs.openSync(path, "r");
  try {
    const bytes = Buffer.allocUnsafe(1 << 16);
    for (let length; (length = fs.readSync(source, bytes)) > 0;) {
      fs.writeFileSync(descriptor, bytes.subarray(0, length));
    }
  } finally {
    fs.closeSync(source);
  }
}

function writeList(path: string, runs: readonly BadRun[]): void {
  const staged = scratchBeside(path);
  try {
    fs.mkdirSync(dirname(path), { recursive: true });
    const descriptor = fs.openSync(staged, "wx");
    try {
      for (const { spilled, held } of runs) {
        if (spilled) appendFile(descriptor, spilled);
        fs.writeFileSync(descriptor, held);
      }
    } finally {
      fs.closeSync(descriptor);
    }
    fs.renameSync(staged, path);
  } catch (error) {
    if (fs.existsSync(staged)) fs.rmSync(staged);
    throw unwritable(path, error);
  } finally {
    for (const { spilled } of runs) if (spilled) fs.rmSync(spilled, { force: true });
  }
}

const rows = (count: number): string => `${count} ${count === 1 ? "row" : "rows"}`;

/** Writes the list in source order, and words a notice for each file. */
export function reportBadRows(
  files: readonly string[],
  unordered: readonly BadRun[],
  listPath: string | undefined,
  unit: "line" | "row",
): string[] {
  const runs = unordered.toSorted((a, b) => a.split - b.split || a.file - b.file);
  if (listPath !== undefined) writeList(listPath, runs);
  const totals = new Map<number, BadRun>();
  for (const run of runs) {
    const total = totals.get(run.file);
    if (total) total.count += run.count;
    else totals.set(run.file, { ...run });
  }
  const all = [...totals.values()];
  const notices = all.slice(0, FILES_NAMED).map(({ file, count, first }) => {
    const where = `${displayPath(files[file])}, first at ${unit} ${first!.line}`;
    return `skipped ${rows(count)} of ${where}: ${first!.reason}`;
  });
  const others = all.slice(FILES_NAMED);
  if (others.length > 0) {
    const count = others.reduce((sum, run) => sum + run.count, 0);
    notices.push(`skipped ${rows(count)} of ${others.length} more files`);
  }
  if (listPath !== undefined && runs.length > 0) {
    notices.push(`the skipped rows are listed in ${displayPath(listPath)}`);
  }
  return notices;
}
