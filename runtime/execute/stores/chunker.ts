import type { Into } from "../../../src/plan/plan.js";
import type { Comm } from "../../comm/comm.js";
import { FrameSize } from "../../comm/frame-size.js";
import type { Parcel } from "../../wire/wire.js";
import type { Code } from "../code.js";
import type { Operator, Part } from "../operator.js";
import { tagOf } from "./store.js";

/** Consecutive items of one part: one lane, and a second of their keys if the inlet has a key. */
export interface Chunk {
  readonly tag: number;
  readonly length: number;
  readonly parcel: Parcel;
}

/** Packs items in the order in which they come, and stops after `limit`. */
export class Chunker implements Operator {
  tag = 0;
  private items: unknown[] = [];
  private keys: unknown[] = [];
  private readonly frame: FrameSize;

  constructor(
    private readonly comm: Comm,
    private readonly into: Pick<Into, "leg" | "key">,
    private readonly take: (chunk: Chunk, keys: readonly unknown[]) => void,
    private limit = Infinity,
  ) {
    this.frame = new FrameSize(comm.budget);
  }

  emit(code: Code, item: string): void {
    const key = this.into.key ? `, ${code.call(this.into.key, item)}` : "";
    code.line(`${code.bind("chunker", this)}.add(${item}${key});`);
    if (this.limit < Infinity) code.stopsEarly = true;
  }

  add(item: unknown, key: unknown): void {
    if (this.limit === 0) return;
    this.limit--;
    if (this.into.key) this.keys.push(key);
    if (this.items.push(item) >= this.frame.rows) this.flush();
  }

  begin(part: Part): void {
    this.tag = tagOf(this.into.leg, part.index);
  }

  end(): void {
    this.flush();
  }

  /** Takes no more items. */
  stop(): void {
    this.limit = 0;
  }

  isFull(): boolean {
    return this.limit === 0;
  }

  flush(): void {
    const { items, keys, tag } = this;
    if (items.length === 0) return;
    [this.items, this.keys] = [[], []];
    const parcel = this.comm.wire.seal(this.into.key ? [items, keys] : [items]);
    this.take({ tag, length: items.length, parcel: this.frame.learn(items.length, parcel) }, keys);
  }
}

/** Chunks of one part come from one rank, in order, so a stable sort restores the flow's order. */
export function inFlowOrder<T extends { readonly tag: number }>(chunks: T[]): T[] {
  return chunks.sort((a, b) => a.tag - b.tag);
}
