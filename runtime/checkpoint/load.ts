import { closeSync, openSync, readSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Saved, Segment } from "../../src/plan/plan.js";
import { allReduce, broadcast } from "../comm/collectives.js";
import type { Comm } from "../comm/comm.js";
import { reasonOf } from "../io/files/file-errors.js";
import type { Vector } from "../wire/vector.js";
import { readBlocks } from "./blocks.js";
import { Damaged, mismatch } from "./errors.js";
import { checksum, type Manifest, readManifest } from "./manifest.js";

type Place = Pick<Saved, "directory" | "folder">;

/** Throws `Damaged` unless the bytes are those that were written. */
export function readSegment({ directory, folder }: Place, segment: Segment): Buffer {
  const name = join(folder, segment.file);
  const bytes = Buffer.allocUnsafe(segment.bytes);
  let done = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(join(directory, name), "r");
    for (let count = 1; count > 0 && done < bytes.length; done += count) {
      count = readSync(descriptor, bytes, done, bytes.length - done, segment.offset + done);
    }
  } catch (error) {
    throw new Damaged(directory, `${name} cannot be read (${reasonOf(error)})`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  if (done < bytes.length) throw new Damaged(directory, `${name} is cut short`);
  if (checksum(bytes) !== segment.crc32) {
    throw new Damaged(directory, `${name} does not match its checksum`);
  }
  return bytes;
}

export const itemsIn = (place: Place, segment: Segment): Generator<Vector> =>
  readBlocks(readSegment(place, segment));

function manifestOf(directory: string, kind: string): Manifest | undefined {
  const manifest = readManifest(directory);
  if (!manifest || manifest.kind === kind) return manifest;
  throw mismatch(
    directory,
    `is of a ${manifest.kind}, not a ${kind}. Restore it into one of its own kind.`,
  );
}

export interface Opened {
  readonly directory: string;
  readonly state: Manifest["state"];
  /** The number of items on all ranks. */
  readonly length: number;
  /** This rank's share of the items. The shares follow each other in rank order. */
  batches(): Iterable<Vector>;
}

/**
 * Collective: returns only once the whole checkpoint is known to be sound, or with undefined if
 * there is none. Rank 0's `given` counts.
 */
export async function openCheckpoint(
  comm: Comm,
  given: string,
  kind: string,
): Promise<Opened | undefined> {
  const { directory, manifest } = await broadcast(comm, () => {
    const directory = resolve(given);
    return { directory, manifest: manifestOf(directory, kind) };
  });
  if (!manifest) return undefined;
  const { folder, segments, state } = manifest;
  const firstOf = (rank: number): number => Math.ceil((rank * segments.length) / comm.size);
  const own = segments.slice(firstOf(comm.rank), firstOf(comm.rank + 1));
  for (const segment of own) {
    readSegment({ directory, folder }, segment);
    await comm.pace();
  }
  await allReduce(comm, 0, () => 0);
  return {
    directory,
    state,
    length: segments.reduce((sum, { items }) => sum + items, 0),
    *batches() {
      for (const segment of own) yield* itemsIn({ directory, folder }, segment);
    },
  };
}
