import type { Into } from "../../../src/plan/plan.js";
import type { Channel, Comm } from "../../comm/comm.js";
import type { Parcel } from "../../wire/wire.js";
import type { Operator } from "../operator.js";
import { Chunker, inFlowOrder } from "./chunker.js";
import type { LocalStore } from "./store.js";

export class CollectStore implements LocalStore {
  private readonly chunks: Array<{ tag: number; parcel: Parcel }> = [];
  private readonly channel: Channel;
  private readonly items: unknown[] = [];

  constructor(private readonly comm: Comm) {
    this.channel = comm.open((parcel, tag) => this.chunks.push({ tag, parcel }));
  }

  inlet(into: Into): Operator {
    return new Chunker(this.comm, into, ({ parcel, tag }) => this.channel.send(0, parcel, tag));
  }

  seal(): void {
    this.channel.close();
    inFlowOrder(this.chunks).reverse();
    for (let chunk; (chunk = this.chunks.pop());) {
      const [lane] = this.comm.wire.open(chunk.parcel);
      for (let at = 0; at < lane.length; at++) this.items.push(lane[at]);
    }
  }

  result(): unknown[] {
    return this.items;
  }
}
