import type { Into } from "../../../src/plan/plan.js";
import type { Channel } from "../../comm/comm.js";
import { RunError } from "../../run-error.js";
import { collectGarbage, heapLimit, heapUsed } from "../../spill/heap.js";
import { Shelf, type Slip } from "../../spill/shelf.js";
import type { Context } from "../context.js";
import type { Operator } from "../operator.js";
import { Chunker, inFlowOrder } from "./chunker.js";
import type { LocalStore } from "./store.js";

/** A little short of the length at which V8 can no longer grow an array. */
const MOST_ITEMS = 100_000_000;
/** When an array grows, the new one is half as long again, and for a moment both exist. */
const GROWING_BYTES = 12;
const HEAP_SHARE = 0.8;
/** Less is not worth asking V8 about. */
const BYTES_BETWEEN_CHECKS = 2 ** 18;

function tooLarge(what: string): RunError {
  return new RunError(
    "TOO_LARGE",
    `The result of collect does not fit: ${what}. Take the items one at a time with stream, or ` +
      "end the pipeline with a writer such as writeNdjson.",
  );
}

const pastTheHeap = (): RunError =>
  tooLarge(
    `it needs more than Node's heap of ${Math.round(heapLimit() / 2 ** 20)} MB (--max-old-space-size)`,
  );

function checkLength(length: number): void {
  if (length > MOST_ITEMS) throw tooLarge(`an array cannot have over ${MOST_ITEMS} items`);
}

/** The result is the caller's, so what bounds it is the heap and not the run's budget. */
export class CollectStore implements LocalStore {
  private readonly chunks: Array<{ tag: number; slip: Slip }> = [];
  private readonly shelf: Shelf;
  private readonly channel: Channel;
  private readonly items: unknown[] = [];

  constructor(private readonly context: Context) {
    this.shelf = new Shelf(context.memory);
    let packedBytes = 0;
    this.channel = context.comm.open((parcel, tag) => {
      const slip = this.shelf.put(parcel);
      this.chunks.push({ tag, slip });
      // Gives up before a hopeless result fills the disk.
      packedBytes += slip.extent?.bytes ?? 0;
      if (packedBytes > 0 && packedBytes > 2 * heapLimit()) throw pastTheHeap();
    });
  }

  inlet(into: Into): Operator {
    let sent = 0;
    return new Chunker(this.context.comm, into, ({ parcel, tag, length }) => {
      checkLength((sent += length));
      this.channel.send(0, parcel, tag);
    });
  }

  async seal(): Promise<void> {
    const { comm } = this.context;
    this.channel.close();
    let unchecked = 0;
    for (const { slip } of inFlowOrder(this.chunks.splice(0))) {
      const [lane] = comm.wire.open(this.shelf.take(slip));
      checkLength(this.items.length + lane.length);
      for (let at = 0; at < lane.length; at++) this.items.push(lane[at]);
      if ((unchecked += slip.weight) < BYTES_BETWEEN_CHECKS) continue;
      unchecked = 0;
      this.checkHeap();
      await comm.pace();
    }
    this.shelf.free();
  }

  result(): unknown[] {
    return this.items;
  }

  private checkHeap(): void {
    const isPast = (share: number): boolean =>
      heapUsed() + GROWING_BYTES * this.items.length > share * heapLimit();
    if (!isPast(HEAP_SHARE + 0.1)) return;
    collectGarbage();
    if (!isPast(HEAP_SHARE)) return;
    this.items.length = 0;
    throw pastTheHeap();
  }
}
