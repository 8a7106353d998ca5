// From what the user wrote (files, directories, globs) to a sorted list of files.
import { readdirSync, realpathSync, statSync, type Stats } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { RunError } from "../../run-error.js";
import { displayPath, unreadable } from "./file-errors.js";

/** A file as it was when the run was planned. */
export interface FileStamp {
  readonly path: string;
  readonly size: number;
  readonly modified: number;
}

type Found = Map<string, FileStamp>;

/** Other engines keep their markers, checksums and unfinished parts under such names. */
const isHidden = (name: string): boolean => name.startsWith(".") || name.startsWith("_");

/** A directory that holds only one of these is the output of a job that had no rows. */
const OUTPUT_MARKERS = ["_SUCCESS", "_rankflow.json"];

const WILD = /[*?[{(]/;

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOTDIR" || code === "ENAMETOOLONG") return undefined;
    throw unreadable(path, error);
  }
}

function namesIn(directory: string): string[] {
  try {
    return readdirSync(directory);
  } catch (error) {
    throw unreadable(directory, error);
  }
}

/** Adds a file, or the files under a directory. Tells whether that was any input at all. */
function add(found: Found, path: string, ancestors: readonly string[] = []): boolean {
  const stats = statOf(path);
  if (!stats)
    throw unreadable(path, new Error("it is a link to nothing, or has just been removed"));
  if (stats.isFile()) {
    found.set(path, { path, size: stats.size, modified: stats.mtimeMs });
    return true;
  }
  if (!stats.isDirectory()) {
    throw new RunError(
      "UNREADABLE_INPUT",
      `${displayPath(path)} is a pipe or a device, which ranks cannot share. Save it to a file first.`,
    );
  }
  const real = realpathSync(path);
  if (ancestors.includes(real)) return false;
  const inside = [...ancestors, real];
  let any = false;
  for (const name of namesIn(path)) {
    if (isHidden(name) ? OUTPUT_MARKERS.includes(name) : add(found, join(path, name), inside)) {
      any = true;
    }
  }
  return any;
}

function matchesOf(pattern: string): string[] {
  if (!WILD.test(pattern)) return [];
  const { globSync } = createRequire(import.meta.url)("tinyglobby") as typeof import("tinyglobby");
  // The leading directories that exist are names, whatever characters they have.
  const parts = pattern.split("/");
  let base = resolve(parts[0] === "" ? "/" : ".");
  while (parts.length > 1 && statOf(resolve(base, parts[0]))?.isDirectory()) {
    base = resolve(base, parts.shift()!);
  }
  // As with dots in a shell, a name that starts with "_" is matched only where that is spelt out.
  const spelt = parts.filter((part) => part.startsWith("_")).map((part) => part.split(WILD)[0]);
  const isWanted = (name: string): boolean =>
    !name.startsWith("_") || spelt.some((start) => name.startsWith(start));
  const options = { cwd: base, onlyFiles: false, expandDirectories: false };
  return globSync(parts.join("/"), options)
    .filter((match) => match.split("/").every(isWanted))
    .map((match) => resolve(base, match));
}

/** Each file once, sorted by path. A path that exists is never taken for a glob. */
export function findFiles(paths: readonly string[]): FileStamp[] {
  if (paths.length === 0) {
    throw new RunError("NO_INPUT", "The list of paths to read is empty. Is an argument missing?");
  }
  const found: Found = new Map();
  for (const path of paths) {
    const exists = path !== "" && statOf(path) !== undefined;
    const matches = exists ? [resolve(path)] : matchesOf(path);
    if (matches.filter((match) => add(found, match)).length > 0) continue;
    throw new RunError(
      "NO_INPUT",
      exists
        ? `The directory ${path} has no files to read. Names that start with "." or "_" are skipped.`
        : `No file matches ${JSON.stringify(path)}. Relative paths start at ${process.cwd()}.`,
    );
  }
  return [...found.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
}
