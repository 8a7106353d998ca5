import type { HoldOptions } from "../../../src/flow.js";
import type { Into } from "../../../src/plan/plan.js";
import { allGather, barrier } from "../../comm/collectives.js";
import type { Comm } from "../../comm/comm.js";
import { indicesFrom, pick } from "../../wire/vector.js";
import { bytesIn, type Parcel } from "../../wire/wire.js";
import type { Context } from "../context.js";
import type { Operator } from "../operator.js";
import { type Chunk, Chunker, inFlowOrder } from "./chunker.js";
import { cursorOver, type LocalStore, type OpenPart } from "./store.js";

/** Items that follow each other in the flow, from position `start`. */
export interface Placed {
  readonly start: number;
  readonly parcel: Parcel;
}

interface HeldPart {
  readonly index: number;
  readonly start: number;
  readonly parcels: readonly Parcel[];
}

/** A flow's items, packed, on the ranks that made them. Each reading gets fresh copies. */
export class HoldStore implements LocalStore {
  private readonly chunks: Chunk[] = [];
  private held: HeldPart[] = [];
  /** By tag: what was thrown just after the last item of that part. */
  private readonly errors = new Map<number, unknown>();
  private readonly comm: Comm;

  constructor(
    private readonly context: Context,
    private readonly options: HoldOptions,
  ) {
    this.comm = context.comm;
  }

  inlet(into: Into): Operator {
    const { limit } = this.options;
    const chunker = new Chunker(this.comm, into, (chunk) => this.chunks.push(chunk), limit);
    if (limit === undefined) return chunker;
    const postpone = (error: unknown): void => {
      if (!chunker.isFull()) this.errors.set(chunker.tag, error);
      chunker.stop();
    };
    return Object.assign(chunker, { postpone });
  }

  async seal(): Promise<void> {
    const { total, placed } = await this.place();
    if (this.options.balance) await this.balance(placed, total);
    if (this.options.cache !== undefined && !this.context.dry) await this.keep(placed);
  }

  parts(): OpenPart[] {
    return this.held.map(({ index, start, parcels }) => ({
      index,
      start,
      cursor: cursorOver(parcels.length, (at) => this.comm.wire.openColumns(parcels[at])[0], 1),
    }));
  }

  /** Finds where this rank's chunks lie in the whole flow, and drops what is past the limit. */
  private async place(): Promise<{ total: number; placed: Array<Placed & Chunk> }> {
    const limit = this.options.limit ?? Infinity;
    const own = new Map<number, Chunk[]>([...this.errors.keys()].map((tag) => [tag, []]));
    for (const chunk of this.chunks.splice(0)) {
      if (!own.get(chunk.tag)?.push(chunk)) own.set(chunk.tag, [chunk]);
    }
    const sizes = [...own].map(([tag, chunks]) => ({
      tag,
      failed: this.errors.has(tag),
      length: chunks.reduce((sum, { length }) => sum + length, 0),
    }));
    const placed: Array<Placed & Chunk> = [];
    let total = 0;
    for (const [index, { tag, length, failed }] of inFlowOrder(
      await allGather(this.comm, sizes),
    ).entries()) {
      if (total >= limit) break;
      const parcels: Parcel[] = [];
      let start = total;
      for (const chunk of own.get(tag) ?? []) {
        if (start >= limit) break;
        const parcel =
          start + chunk.length > limit ? this.cut(chunk.parcel, 0, limit - start) : chunk.parcel;
        parcels.push(parcel);
        placed.push({ ...chunk, start, parcel });
        start += chunk.length;
      }
      if (own.has(tag)) this.held.push({ index, start: total, parcels });
      total += length;
      if (total < limit && this.errors.has(tag)) throw this.errors.get(tag);
      if (failed) break;
    }
    return { total, placed };
  }

  private cut(parcel: Parcel, from: number, to: number): Parcel {
    return this.comm.wire.seal([
      pick(this.comm.wire.openColumns(parcel)[0], indicesFrom(from, to)),
    ]);
  }

  private async balance(placed: ReadonlyArray<Placed & Chunk>, total: number): Promise<void> {
    const { rank, size } = this.comm;
    const firstOf = (owner: number): number => Math.ceil((owner * total) / size);
    const arrived = await this.exchange(placed, ({ start, length, parcel }, send) => {
      for (let at = start; at < start + length;) {
        const owner = Math.floor((at * size) / total);
        const end = Math.min(start + length, firstOf(owner + 1));
        send(owner, end - at === length ? parcel : this.cut(parcel, at - start, end - start), at);
        at = end;
      }
    });
    this.held = [
      { index: rank, start: firstOf(rank), parcels: arrived.map(({ parcel }) => parcel) },
    ];
  }

  private async keep(placed: readonly Placed[]): Promise<void> {
    const parts = await this.exchange(placed, ({ parcel, start }, send) =>
      send(0, this.comm.wire.copy(parcel), start),
    );
    if (this.comm.rank !== 0) return;
    const bytes = parts.reduce((sum, { parcel }) => sum + bytesIn(parcel), 0);
    Object.assign(this.options.cache!.value, { parts, bytes });
  }

  private async exchange<T>(
    chunks: readonly T[],
    route: (chunk: T, send: (to: number, parcel: Parcel, start: number) => void) => void,
  ): Promise<Placed[]> {
    const arrived: Placed[] = [];
    const channel = this.comm.open((parcel, start) => arrived.push({ start, parcel }));
    for (const chunk of chunks) {
      route(chunk, channel.send);
      await this.comm.pace();
    }
    await barrier(this.comm);
    channel.close();
    return arrived.sort((a, b) => a.start - b.start);
  }
}
