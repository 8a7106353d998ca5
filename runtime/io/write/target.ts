// Whether an output may take the place that it was given.
import { existsSync, lstatSync, readdirSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { RunError } from "../../run-error.js";
import { displayPath } from "../files/file-errors.js";
import { MARKER_NAME, readMarker } from "./marker.js";

/** What a file manager leaves in a folder that it has shown. */
const LITTER = [".DS_Store", "Thumbs.db"];

export const isWithin = (path: string, directory: string): boolean =>
  path === directory || path.startsWith(directory.endsWith(sep) ? directory : directory + sep);

/** The absolute path with links followed, also where its end does not exist. */
export function realPlace(path: string): string {
  const absolute = resolve(path);
  try {
    return realpathSync.native(absolute);
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === "ENOENT";
    if (!isMissing || dirname(absolute) === absolute) throw error;
  }
  const parent = realPlace(dirname(absolute));
  const place = join(parent, basename(absolute));
  const isLink = lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? realPlace(resolve(parent, readlinkSync(place))) : place;
}

/** The first thing under the directory that is not one of `ours`, which has folders too. */
function strangerIn(directory: string, ours: ReadonlySet<string>, at = ""): string | undefined {
  for (const entry of readdirSync(join(directory, at), { withFileTypes: true })) {
    const path = at + entry.name;
    if (entry.isFile() && LITTER.includes(entry.name)) continue;
    if (!ours.has(path) || entry.isSymbolicLink()) return path;
    const inner = entry.isDirectory() ? strangerIn(directory, ours, `${path}/`) : undefined;
    if (inner !== undefined) return inner;
  }
  return undefined;
}

/** The path, and each folder on the way to it. */
export const stepsTo = (path: string): string[] =>
  path.split("/").map((_, at, names) => names.slice(0, at + 1).join("/"));

function checkContent(place: string, overwrite: boolean): void {
  const name = displayPath(place);
  const foreign = (what: string): RunError =>
    new RunError(
      overwrite ? "NOT_AN_OUTPUT" : "OUTPUT_EXISTS",
      `${name} ${what}. The overwrite option replaces only what rankflow wrote. ` +
        "Choose another directory, or move that away.",
    );
  if (!statSync(place).isDirectory()) throw foreign("is a file, and an output is a directory");
  const first = strangerIn(place, new Set());
  if (first === undefined) return;
  if (!existsSync(join(place, MARKER_NAME))) {
    throw foreign(`holds ${JSON.stringify(first)} and is not an earlier output`);
  }
  if (!overwrite) {
    throw new RunError(
      "OUTPUT_EXISTS",
      `${name} holds an earlier output. Pass { overwrite: true } to replace it, or choose another directory.`,
    );
  }
  const paths = readMarker(place)!.files.flatMap(({ path }) => stepsTo(path));
  const stranger = strangerIn(place, new Set([MARKER_NAME, ...paths]));
  if (stranger !== undefined) {
    throw foreign(`holds ${JSON.stringify(stranger)}, which is not part of the earlier output`);
  }
}

/** `place` is a real path. It must be free, an empty directory, or with `overwrite` an output. */
export function checkTarget(place: string, overwrite: boolean): void {
  if (!existsSync(place)) return;
  checkContent(place, overwrite);
  const isMounted = statSync(place).dev !== statSync(dirname(place)).dev;
  if (!isMounted && !isWithin(realPlace("."), place)) return;
  throw new RunError(
    "UNWRITABLE_OUTPUT",
    `${place} ${isMounted ? "is a mount point" : "is or holds the working directory"}, so it cannot ` +
      "be replaced in one step. Write to a folder inside it.",
  );
}
