import type { Spool } from "./disk.js";
import type { Format, RowBuffer, Segment } from "./format.js";

/** Over all partitions. */
const HELD_BYTES = 16 * 2 ** 20;
const HELD_BUFFERS = 1 << 15;

interface Open {
  readonly folder: string;
  readonly buffer: RowBuffer;
  rows: number;
  bytes: number;
}

/** Sorts the rows of one route on one rank into a buffer a partition, and spools the full ones. */
export class Segmenter {
  readonly segments: Segment[] = [];
  private readonly open = new Map<string, Open>();
  private latest: Open | undefined;
  private held = 0;

  constructor(
    private readonly format: Format,
    private readonly spool: Spool,
    private readonly segmentBytes: number,
    private tag: number,
  ) {}

  add(item: unknown, folder: string): void {
    const open = this.latest?.folder === folder ? this.latest : this.openFor(folder);
    const bytes = open.buffer.add(item);
    this.held += bytes - open.bytes;
    open.bytes = bytes;
    open.rows++;
    if (bytes >= this.segmentBytes) this.close(open);
    if (this.held > HELD_BYTES || this.open.size > HELD_BUFFERS) this.flush();
  }

  /** The rows from here on do not follow the earlier ones in the flow. */
  jumpTo(tag: number): void {
    this.flush();
    this.tag = tag;
  }

  flush(): void {
    for (const open of this.open.values()) this.close(open);
  }

  private openFor(folder: string): Open {
    let open = this.open.get(folder);
    if (!open) {
      open = { folder, buffer: this.format.buffer(this.tag), rows: 0, bytes: 0 };
      this.open.set(folder, open);
    }
    return (this.latest = open);
  }

  private close({ folder, buffer, rows, bytes }: Open): void {
    this.segments.push({ folder, tag: this.tag, rows, ...this.spool.append(buffer.take()) });
    this.open.delete(folder);
    this.latest = undefined;
    this.held -= bytes;
  }
}
