// `_rankflow.json`, which says that a directory is our output. A stored format: see docs/writing.md.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { OutputFormat } from "../../../src/operators/write-options.js";
import { RunError } from "../../run-error.js";
import { displayPath, reasonOf } from "../files/file-errors.js";
import type { CsvFacts } from "./format.js";

export const MARKER_NAME = "_rankflow.json";
const VERSION = 1;

export interface MarkedFile {
  /** Within the output, with "/" between names. */
  readonly path: string;
  readonly rows: number;
  readonly bytes: number;
}

export interface Marker {
  readonly format: OutputFormat;
  readonly rows: number;
  readonly csv?: CsvFacts;
  readonly files: readonly MarkedFile[];
}

export const markerText = (marker: Marker): string =>
  `${JSON.stringify({ version: VERSION, ...marker }, undefined, 2)}\n`;

function isSound({ format, files, csv }: Marker): boolean {
  if (!Array.isArray(files) || !files.every((file) => typeof file?.path === "string")) return false;
  if (format !== "csv") return typeof format === "string";
  return (
    typeof csv?.delimiter === "string" &&
    csv.delimiter.length === 1 &&
    typeof csv.escapedCells === "number" &&
    Array.isArray(csv.columns) &&
    csv.columns.every((name) => typeof name === "string")
  );
}

/** Undefined if the directory has none. */
export function readMarker(directory: string): Marker | undefined {
  const path = join(directory, MARKER_NAME);
  const bad = (why: string): RunError => new RunError("BAD_MARKER", `${displayPath(path)} ${why}`);
  const remedy = "Restore it, or remove the directory and write it again.";
  let marker: (Marker & { version?: unknown }) | null;
  try {
    marker = JSON.parse(readFileSync(path, "utf8")) as Marker | null;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw bad(`cannot be read: ${reasonOf(error)}. ${remedy}`);
  }
  if (typeof marker?.version === "number" && marker.version > VERSION) {
    throw bad(
      `has version ${marker.version}, and this rankflow knows ${VERSION}. Upgrade rankflow.`,
    );
  }
  if (marker?.version !== VERSION || !isSound(marker)) throw bad(`is damaged. ${remedy}`);
  return marker;
}
