import * as fs from "node:fs";
import { join, resolve } from "node:path";
import type { Segment } from "../../src/plan/plan.js";
import { broadcast, gather } from "../comm/collectives.js";
import type { Comm } from "../comm/comm.js";
import type { Vector } from "../wire/vector.js";
import { BlockWriter } from "./blocks.js";
import { Draft } from "./draft.js";
import { writing } from "./errors.js";
import { checksum, isRecomputable, type Subject } from "./manifest.js";

const BATCH_ITEMS = 1024;

/** For a caller whose items are not in batches yet. */
export function* batchesOf(items: Iterable<unknown>): Generator<Vector> {
  const batch: unknown[] = [];
  for (const item of items) if (batch.push(item) === BATCH_ITEMS) yield batch.splice(0);
  yield batch;
}

/** Consecutive items of one rank. The runs of all ranks are stored by rising `place`. */
export interface Run {
  readonly place: number;
  readonly batches: Iterable<Vector>;
}

type Placed = { readonly place: number; readonly segment: Segment };

const LEAST_SEGMENT_BYTES = 2 ** 15;
const MOST_SEGMENT_BYTES = 2 ** 22;
/** Flushing as it goes keeps any one wait for the disk short. */
const FLUSH_BYTES = 2 ** 26;

/** One rank's file. It is made by the first block, so a rank with no items has none. */
class PartFile {
  readonly placed: Placed[] = [];
  private readonly blocks = new BlockWriter();
  private descriptor: number | undefined;
  private length = 0;
  private flushed = 0;

  constructor(
    private readonly folder: string,
    private readonly name: string,
    private readonly segmentBytes: number,
  ) {}

  append(place: number, items: Vector): void {
    const block = this.blocks.block(items);
    this.descriptor ??= fs.openSync(join(this.folder, this.name), "wx");
    fs.writeFileSync(this.descriptor, block);
    const last = this.placed.at(-1);
    const goesOn = last?.place === place && last.segment.bytes < this.segmentBytes;
    const begun = goesOn
      ? this.placed.pop()!.segment
      : { file: this.name, offset: this.length, bytes: 0, items: 0, crc32: 0 };
    const sums = { bytes: begun.bytes + block.length, items: begun.items + items.length };
    this.placed.push({
      place,
      segment: { ...begun, ...sums, crc32: checksum(block, begun.crc32) },
    });
    this.length += block.length;
    if (this.length - this.flushed >= FLUSH_BYTES) this.flush();
  }

  flush(): void {
    if (this.descriptor !== undefined) fs.fsyncSync(this.descriptor);
    this.flushed = this.length;
  }

  close(): void {
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
  }
}

async function writePart(
  comm: Comm,
  [directory, folder]: readonly string[],
  runs: Iterable<Run>,
): Promise<Placed[]> {
  const bytes = Math.max(LEAST_SEGMENT_BYTES, Math.min(MOST_SEGMENT_BYTES, comm.budget / 2));
  const file = new PartFile(folder, `part-${comm.rank}`, bytes);
  try {
    for (const { place, batches } of runs) {
      for (const items of batches) {
        if (items.length > 0) writing(directory, () => file.append(place, items));
        await comm.pace();
      }
    }
    writing(directory, () => file.flush());
  } finally {
    file.close();
  }
  return file.placed;
}

/**
 * Collective: replaces the checkpoint in `directory` with every rank's runs, in one step or not at
 * all. Rank 0's `directory` and `subject` count. It is on the disk when any rank returns.
 */
export async function saveCheckpoint(
  comm: Comm,
  directory: string,
  subject: Subject,
  runs: Iterable<Run>,
): Promise<void> {
  const draft = comm.rank === 0 ? new Draft(resolve(directory), subject.kind) : undefined;
  // The run's caller may hear of a failure before this rank next looks.
  const unwatch = comm.onFailure(() => draft?.discard());
  try {
    const paths = await broadcast(comm, () => [resolve(directory), draft!.path]);
    const placed = await gather(comm, await writePart(comm, paths, runs));
    placed.sort((a, b) => a.place - b.place);
    comm.hasPublished ||= !isRecomputable(subject.kind);
    await broadcast(comm, () =>
      draft!.publish({
        ...subject,
        segments: placed.map(({ segment }) => segment),
      }),
    );
  } finally {
    unwatch();
    draft?.discard();
  }
}
