import type { Into, Saving, Store } from "../../../src/plan/plan.js";
import { saveCheckpoint } from "../../checkpoint/save.js";
import type { Subject } from "../../checkpoint/manifest.js";
import { allGather, barrier } from "../../comm/collectives.js";
import type { Comm } from "../../comm/comm.js";
import { Keepsake } from "../../spill/keepsake.js";
import { Shelf, type Slip } from "../../spill/shelf.js";
import { indicesFrom, pick, type Vector } from "../../wire/vector.js";
import { bytesIn, type Parcel } from "../../wire/wire.js";
import type { Context } from "../context.js";
import type { Operator } from "../operator.js";
import { Chunker, inFlowOrder } from "./chunker.js";
import { cursorOver, type LocalStore, type OpenPart } from "./store.js";

/** Items of a cache that follow each other in the flow, from position `start`. */
export interface Cached {
  readonly start: number;
  readonly read: () => Parcel;
}

interface Shelved {
  readonly length: number;
  readonly slip: Slip;
}

type Placed = Shelved & { readonly start: number };

interface HeldPart {
  readonly index: number;
  readonly start: number;
  readonly slips: readonly Slip[];
}

const byStart = (a: { start: number }, b: { start: number }): number => a.start - b.start;

/** A flow's items, packed, on the ranks that made them. Each reading gets fresh copies. */
export class HoldStore implements LocalStore {
  /** By the tag of their part. */
  private readonly chunks = new Map<number, Shelved[]>();
  private held: HeldPart[] = [];
  /** By tag: what was thrown just after the last item of that part. */
  private readonly errors = new Map<number, unknown>();
  private readonly comm: Comm;
  private readonly shelf: Shelf;

  constructor(
    private readonly context: Context,
    private readonly options: Extract<Store, { kind: "hold" }>,
  ) {
    this.comm = context.comm;
    this.shelf = new Shelf(context.memory);
  }

  inlet(into: Into): Operator {
    const { limit } = this.options;
    const chunker = new Chunker(
      this.comm,
      into,
      ({ tag, length, parcel }) =>
        this.chunksOf(tag).push({ length, slip: this.shelf.put(parcel) }),
      limit,
    );
    if (limit === undefined) return chunker;
    const postpone = (error: unknown): void => {
      if (!chunker.isFull()) {
        this.errors.set(chunker.tag, error);
        this.chunksOf(chunker.tag);
      }
      chunker.stop();
    };
    return Object.assign(chunker, { postpone });
  }

  async seal(): Promise<void> {
    const { total, placed } = await this.place();
    if (this.options.balance) await this.balance(placed, total);
    if (this.options.cache !== undefined && !this.context.dry) await this.keep(placed);
    if (this.options.saving) await this.save(this.options.saving);
  }

  /** Collective, once sealed. */
  save({ directory, ...subject }: Saving, state?: Subject["state"]): Promise<void> {
    const { comm, shelf } = this;
    function* batchesOf(slips: readonly Slip[]): Generator<Vector> {
      for (const slip of slips) yield comm.wire.openColumns(shelf.get(slip))[0];
    }
    const runs = this.held.map(({ index, slips }) => ({ place: index, batches: batchesOf(slips) }));
    return saveCheckpoint(comm, directory, { ...subject, state }, runs);
  }

  parts(): OpenPart[] {
    const { wire } = this.comm;
    return this.held.map(({ index, start, slips }) => ({
      index,
      start,
      cursor: cursorOver(slips.length, (at) => wire.openColumns(this.shelf.get(slips[at]))[0], 1),
    }));
  }

  free(): void {
    this.shelf.free();
  }

  private chunksOf(tag: number): Shelved[] {
    if (!this.chunks.has(tag)) this.chunks.set(tag, []);
    return this.chunks.get(tag)!;
  }

  /** Finds where this rank's chunks lie in the whole flow, and drops what is past the limit. */
  private async place(): Promise<{ total: number; placed: Placed[] }> {
    const { shelf, chunks: own } = this;
    const limit = this.options.limit ?? Infinity;
    const sizes = [...own].map(([tag, chunks]) => ({
      tag,
      failed: this.errors.has(tag),
      length: chunks.reduce((sum, { length }) => sum + length, 0),
    }));
    const placed: Placed[] = [];
    let total = 0;
    for (const [index, { tag, length, failed }] of inFlowOrder(
      await allGather(this.comm, sizes),
    ).entries()) {
      if (total >= limit) break;
      const slips: Slip[] = [];
      let start = total;
      for (const chunk of own.get(tag) ?? []) {
        if (start >= limit) break;
        const slip =
          start + chunk.length > limit
            ? shelf.put(this.cut(shelf.take(chunk.slip), 0, limit - start))
            : chunk.slip;
        slips.push(slip);
        placed.push({ length: chunk.length, start, slip });
        start += chunk.length;
      }
      if (own.delete(tag)) this.held.push({ index, start: total, slips });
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

  private async balance(placed: readonly Placed[], total: number): Promise<void> {
    const { rank, size } = this.comm;
    const firstOf = (owner: number): number => Math.ceil((owner * total) / size);
    const arrived: Array<{ start: number; slip: Slip }> = [];
    await this.exchange(
      placed,
      ({ start, length, slip }, send) => {
        const parcel = this.shelf.take(slip);
        for (let at = start; at < start + length;) {
          const owner = Math.floor((at * size) / total);
          const end = Math.min(start + length, firstOf(owner + 1));
          send(owner, end - at === length ? parcel : this.cut(parcel, at - start, end - start), at);
          at = end;
        }
      },
      (parcel, start) => arrived.push({ start, slip: this.shelf.put(parcel) }),
    );
    const slips = arrived.sort(byStart).map(({ slip }) => slip);
    this.held = [{ index: rank, start: firstOf(rank), slips }];
  }

  private async keep(placed: readonly Placed[]): Promise<void> {
    const { memory } = this.context;
    const keepsake = this.comm.rank === 0 ? new Keepsake() : undefined;
    const parts: Cached[] = [];
    let bytes = 0;
    try {
      await this.exchange(
        placed,
        ({ slip, start }, send) => send(0, this.comm.wire.copy(this.shelf.get(slip)), start),
        (parcel, start) => {
          bytes += bytesIn(parcel);
          parts.push({ start, read: keepsake!.keep(parcel, memory) });
        },
      );
    } catch (error) {
      keepsake?.discard();
      throw error;
    }
    if (keepsake) Object.assign(this.options.cache!.value, { parts: parts.sort(byStart), bytes });
  }

  private async exchange(
    placed: readonly Placed[],
    route: (chunk: Placed, send: (to: number, parcel: Parcel, start: number) => void) => void,
    receive: (parcel: Parcel, start: number) => void,
  ): Promise<void> {
    const channel = this.comm.open(receive);
    for (const chunk of placed) {
      route(chunk, channel.send);
      await this.comm.pace();
    }
    await barrier(this.comm);
    channel.close();
  }
}
