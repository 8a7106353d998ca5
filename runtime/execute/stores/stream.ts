import type { Into } from "../../../src/plan/plan.js";
import type { Channel } from "../../comm/comm.js";
import { bytesIn, type Parcel } from "../../wire/wire.js";
import type { Context } from "../context.js";
import type { Operator } from "../operator.js";
import { Chunker } from "./chunker.js";
import { type LocalStore, tagOf } from "./store.js";

interface Arrival {
  readonly parcel: Parcel;
  readonly from: number;
}

/** Marks a part's end, and its own tag in `-1 - tag`. */
const flip = (tag: number): number => -1 - tag;

/**
 * Items go to rank 0, which gives them to the consumer part by part. A rank stops while it has a
 * budget's worth that the consumer has not reached. The rank with the first unfinished part never
 * waits for another, since all that it sent earlier has been given out.
 */
export class StreamStore implements LocalStore {
  private readonly items: Channel;
  private readonly credits: Channel;
  private unconsumed = 0;
  private readonly early = new Map<number, { arrivals: Arrival[]; ended: boolean }>();
  private head = 0;

  constructor(private readonly context: Context) {
    const { comm } = context;
    this.items = comm.open((parcel, tag, from) => this.receive(tag, { parcel, from }));
    this.credits = comm.open((_, bytes) => (this.unconsumed -= bytes));
  }

  inlet(into: Into): Operator {
    const { comm } = this.context;
    const chunker = new Chunker(comm, into, ({ parcel, tag }) => {
      this.unconsumed += bytesIn(parcel);
      this.items.send(0, parcel, into.joined ? Infinity : tag);
    });
    const hasCredit = (): boolean => this.unconsumed <= comm.budget / 4;
    return {
      emit: (code, item) => chunker.emit(code, item),
      begin: (part) => chunker.begin(part),
      settle() {
        chunker.flush();
        return comm.until(hasCredit, "consumer");
      },
      end: () => {
        chunker.flush();
        if (!into.joined) this.items.send(0, comm.wire.seal([]), flip(chunker.tag));
      },
    };
  }

  seal(): void {
    this.items.close();
    this.credits.close();
  }

  result(): undefined {}

  private receive(signed: number, arrival: Arrival): void {
    if (signed === Infinity) return this.give(arrival);
    const tag = signed < 0 ? flip(signed) : signed;
    // Each leg has a phase to itself, so the first word of a new one means that the last is done.
    this.head = Math.max(this.head, tagOf(Math.floor(tag / tagOf(1, 0)), 0));
    if (!this.early.has(tag)) this.early.set(tag, { arrivals: [], ended: false });
    if (signed < 0) this.early.get(tag)!.ended = true;
    else this.early.get(tag)!.arrivals.push(arrival);
    for (let part; (part = this.early.get(this.head)); this.early.delete(this.head++)) {
      for (const waiting of part.arrivals.splice(0)) this.give(waiting);
      if (!part.ended) break;
    }
  }

  private give({ parcel, from }: Arrival): void {
    const { comm, deliver } = this.context;
    deliver!(
      () => comm.wire.open(parcel)[0],
      () => this.credits.send(from, comm.wire.seal([]), bytesIn(parcel)),
    );
  }
}
