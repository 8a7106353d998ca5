import type { DistributedArray } from "../api/indexed.js";
import type { Host } from "../host.js";
import { RankIndexed } from "./indexed.js";

/** One rank's block of an array. */
export class RankArray<A>
  extends RankIndexed<A, readonly [number, A]>
  implements DistributedArray<A>
{
  length = 0;
  protected block = 1;
  protected override readonly ranked = true;

  constructor(host: Host, size: number, initial: A) {
    super(host, "array", ` of ${size}`);
    this.layOut(size, host.codec.copy(initial));
  }

  protected bound(): number {
    return this.length;
  }

  protected localClear(): void {
    this.layOut(0, undefined as A);
  }

  /** The blocks change with the length, so the elements move. */
  protected async localResize(size: number, initial: A): Promise<void> {
    const start = this.indexAt(0);
    const kept = this.cells.slice(0, Math.max(0, size - start));
    this.layOut(size, initial);
    if (kept.length > 0) this.asyncSetRange(start, kept);
    await this.host.barrier();
  }

  protected insert([index, value]: readonly [number, A]): void {
    this.asyncSet(index, value);
  }

  private layOut(size: number, initial: A): void {
    this.length = size;
    this.block = Math.max(1, Math.ceil(size / this.ranks));
    this.cells = [];
    this.fitCells(size, initial);
  }
}
