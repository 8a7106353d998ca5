import type { Into } from "../../../src/plan/plan.js";
import type { Comm } from "../../comm/comm.js";
import { FrameSize } from "../../comm/frame-size.js";
import type { Vector } from "../../wire/vector.js";
import type { Parcel } from "../../wire/wire.js";
import type { Code } from "../code.js";
import { Gatherer } from "../gatherer.js";
import type { Operator, Part } from "../operator.js";
import { tagOf } from "./store.js";

/** Consecutive items of one part: one lane, unless the inlet has a key. */
export interface Chunk {
  readonly tag: number;
  readonly length: number;
  readonly parcel: Parcel;
}

/** Packs items in the order in which they come, and stops after `limit`. */
export class Chunker implements Operator {
  tag = 0;
  /** What a chunk holds if the inlet has a key. */
  keyedLanes = (items: Vector, keys: Vector): Vector[] => [items, keys];
  private readonly items: Gatherer;
  private readonly keys = new Gatherer(Infinity, () => {});
  private readonly frame: FrameSize;

  constructor(
    private readonly comm: Comm,
    private readonly into: Pick<Into, "leg" | "key" | "keeps">,
    private readonly take: (chunk: Chunk, keys: Vector) => void,
    private limit = Infinity,
  ) {
    this.frame = new FrameSize(comm.budget);
    this.items = new Gatherer(this.frame.rows, () => this.flush(), into.keeps);
  }

  emit(code: Code, item: string): void {
    const self = code.bind("chunker", this);
    if (this.into.key) return this.emitKeyed(code, item, code.call(this.into.key, item));
    if (this.limit === Infinity) return this.items.emit(code, item);
    code.stopsEarly = true;
    code.block(`if (${self}.limit > 0)`, () => {
      code.line(`${self}.limit--;`);
      this.items.emit(code, item);
    });
  }

  emitKeyed(code: Code, item: string, key: string): void {
    this.keys.emit(code, key);
    this.items.emit(code, item);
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
    const { tag } = this;
    const { length } = this.items;
    if (length === 0) return;
    const items = this.items.take();
    const keys = this.keys.take();
    const parcel = this.frame.learn(
      length,
      this.comm.wire.seal(this.into.key ? this.keyedLanes(items, keys) : [items]),
    );
    this.items.room = this.frame.rows;
    this.take({ tag, length, parcel }, keys);
  }
}

/** Chunks of one part come from one rank, in order, so a stable sort restores the flow's order. */
export function inFlowOrder<T extends { readonly tag: number }>(chunks: T[]): T[] {
  return chunks.sort((a, b) => a.tag - b.tag);
}
