// The file that says what a checkpoint is. docs/checkpoint-format.md describes it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Segment } from "../../src/plan/plan.js";
import { reasonOf } from "../io/files/file-errors.js";
import { Damaged, isDamage, mismatch } from "./errors.js";

export const MANIFEST_NAME = "_checkpoint.ndjson";
const FORMAT = "rankflow-checkpoint";
const VERSION = 1;

/** What a checkpoint holds, apart from its items. */
export interface Subject {
  /** "flow", "rounds", or a kind of container. */
  readonly kind: string;
  /** Whatever else it takes to go on. JSON. */
  readonly state?: Readonly<Record<string, unknown>>;
  /** Digests of all that the items depend on, by name. Absent where that is not known. */
  readonly provenance?: Readonly<Record<string, string>>;
}

export interface Manifest extends Subject {
  /** The name of the folder that has the segments' files. */
  readonly folder: string;
  /** In the order of their items. */
  readonly segments: readonly Segment[];
}

export const checksum = (data: Uint8Array | string, earlier = 0): number =>
  process.getBuiltinModule("node:zlib").crc32(data, earlier);

const lastLine = (before: Uint8Array | string): string => `{"crc32":${checksum(before)}}\n`;

export function manifestText(manifest: Manifest): string {
  const lines = `${JSON.stringify({ format: FORMAT, version: VERSION })}\n${JSON.stringify(manifest)}\n`;
  return lines + lastLine(lines);
}

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;

function isSound({ kind, folder, segments }: Manifest): boolean {
  const isSegment = ({ file, offset, bytes, items, crc32 }: Segment): boolean =>
    /^part-\d+$/.test(file) && [offset, bytes, items, crc32].every(isCount);
  return typeof kind === "string" && /^_data-[\w-]+$/.test(folder) && segments.every(isSegment);
}

function parse(directory: string, lines: readonly string[]): Manifest | undefined {
  try {
    const { format, version } = JSON.parse(lines[0]) as { format: string; version: number };
    if (format !== FORMAT) return undefined;
    if (version !== VERSION) {
      throw mismatch(
        directory,
        `has format version ${version}, and this rankflow reads version ${VERSION}. ` +
          "Upgrade rankflow, or choose another directory.",
      );
    }
    const manifest = JSON.parse(lines[1]) as Manifest;
    return isSound(manifest) ? manifest : undefined;
  } catch (error) {
    if (error instanceof SyntaxError || error instanceof TypeError) return undefined;
    throw error;
  }
}

/** Undefined if there is none. Throws `Damaged`. */
export function readManifest(directory: string): Manifest | undefined {
  let bytes: Buffer;
  try {
    bytes = readFileSync(join(directory, MANIFEST_NAME));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ENOTDIR") return undefined;
    throw new Damaged(directory, `${MANIFEST_NAME} cannot be read (${reasonOf(error)})`);
  }
  const end = bytes.lastIndexOf("\n", -2) + 1;
  if (bytes.toString("latin1", end) !== lastLine(bytes.subarray(0, end))) {
    throw new Damaged(directory, `${MANIFEST_NAME} does not match its checksum`);
  }
  const manifest = parse(directory, bytes.toString("utf8", 0, end).split("\n"));
  if (!manifest) throw new Damaged(directory, `${MANIFEST_NAME} is not a manifest`);
  return manifest;
}

/** As `readManifest`, and a damaged one counts as none. */
export function soundManifest(directory: string): Manifest | undefined {
  try {
    return readManifest(directory);
  } catch (error) {
    if (isDamage(error)) return undefined;
    throw error;
  }
}

export const isRecomputable = (kind: string): boolean => kind === "flow" || kind === "rounds";

/** What cannot be computed again is replaced only by its own kind. */
export function checkReplaceable(directory: string, kind: string): void {
  const found = soundManifest(directory)?.kind ?? kind;
  if (found === kind || (isRecomputable(found) && isRecomputable(kind))) return;
  throw mismatch(
    directory,
    `is of a ${found}, not a ${kind}. Choose another directory, or remove it.`,
  );
}
