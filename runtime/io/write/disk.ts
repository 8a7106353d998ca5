// Files are open only for the length of a call, so a failed run leaks no descriptor, and any number
// of partitions takes two.
import * as fs from "node:fs";
import { join } from "node:path";
import type { Segment } from "./format.js";

const WRITE_BYTES = 1 << 18;

function using<T>(path: string, flags: string, work: (descriptor: number) => T): T {
  const descriptor = fs.openSync(path, flags);
  try {
    return work(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/**
 * Makes a new file and gives its size. It is on the disk before anything can be renamed for it.
 * `pace` is awaited between writes, so that a large file does not keep a run from being stopped.
 */
export async function writeDurably(
  path: string,
  content: Iterable<Uint8Array>,
  pace: () => Promise<void> | undefined,
): Promise<number> {
  const descriptor = fs.openSync(path, "wx");
  try {
    for (const bytes of content) {
      fs.writeFileSync(descriptor, bytes);
      await pace();
    }
    fs.fsyncSync(descriptor);
    return fs.fstatSync(descriptor).size;
  } finally {
    fs.closeSync(descriptor);
  }
}

/** One rank's segments, of all partitions, end to end in one file. */
export class Spool {
  private length = 0;
  private waiting: Uint8Array[] = [];
  private written = 0;
  private scratch = Buffer.alloc(0);

  constructor(
    private readonly staging: string,
    private readonly rank: number,
  ) {}

  append(bytes: Uint8Array): Pick<Segment, "rank" | "offset" | "bytes"> {
    const offset = this.length;
    this.waiting.push(bytes);
    this.length += bytes.length;
    if (this.length - this.written >= WRITE_BYTES) this.flush();
    return { rank: this.rank, offset, bytes: bytes.length };
  }

  /** After this, other ranks can read what was appended. */
  flush(): void {
    const { waiting } = this;
    if (waiting.length === 0) return;
    const bytes = waiting.length === 1 ? waiting[0] : Buffer.concat(waiting);
    fs.appendFileSync(this.pathOf(this.rank), bytes);
    this.waiting = [];
    this.written = this.length;
  }

  /** Any rank's segment, until the next call. */
  readonly read = ({ rank, offset, bytes }: Segment): Buffer =>
    using(this.pathOf(rank), "r", (descriptor) => {
      if (this.scratch.length < bytes) this.scratch = Buffer.allocUnsafe(2 * bytes);
      for (let done = 0; done < bytes;) {
        const count = fs.readSync(descriptor, this.scratch, done, bytes - done, offset + done);
        if (count === 0) {
          throw Object.assign(new Error("its staging files were cut short"), { syscall: "read" });
        }
        done += count;
      }
      return this.scratch.subarray(0, bytes);
    });

  private pathOf(rank: number): string {
    return join(this.staging, `spool-${rank}`);
  }
}
