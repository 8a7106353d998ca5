// Node-aware routing over any transport. Frames that share a next hop travel in one bundle, so a
// rank has a buffer and a connection for each neighbour, and not for each rank.
//
// A relay never refuses a frame and needs no budget of its own: the frame counts against its
// sender's until the receiver has handled it.
import { Queue } from "../queue.js";
import { type Layout, type Leg, legsFrom, nextHop } from "./routes.js";
import type { Transport } from "./transport.js";

/** Before each frame in a bundle: its receiver and its length, as two doubles. */
const LABEL_BYTES = 16;
const BUNDLE_BYTES = 64 * 1024;

const padded = (length: number): number => Math.ceil(length / 8) * 8;

interface Bundle {
  readonly frames: Array<readonly [to: number, frame: Uint8Array]>;
  bytes: number;
}

export class RoutedTransport implements Transport {
  readonly rank: number;
  readonly size: number;
  readonly shared: Transport["shared"];
  /** How many frames of other ranks it has passed on. */
  relayed = 0;
  private readonly legs: readonly Leg[];
  private readonly bundles = new Map<number, Bundle>();
  private readonly arrived = new Queue<Uint8Array>();
  private isFlushQueued = false;

  constructor(
    private readonly inner: Transport,
    readonly layout: Layout,
  ) {
    this.rank = inner.rank;
    this.size = inner.size;
    this.legs = legsFrom(layout, inner.rank);
    const { shared } = inner;
    this.shared = shared && {
      ...shared,
      lend: (serve) =>
        shared.lend(() => {
          serve();
          this.flush();
        }),
    };
  }

  send(to: number, frame: Uint8Array, urgent = false): void {
    const hop = urgent ? to : nextHop(this.legs, this.rank, to);
    let bundle = this.bundles.get(hop);
    if (!bundle) this.bundles.set(hop, (bundle = { frames: [], bytes: 0 }));
    bundle.frames.push([to, frame]);
    bundle.bytes += LABEL_BYTES + padded(frame.length);
    if (urgent || bundle.bytes >= BUNDLE_BYTES) return this.ship(hop, bundle);
    if (this.isFlushQueued) return;
    this.isFlushQueued = true;
    queueMicrotask(() => {
      this.isFlushQueued = false;
      this.flush();
    });
  }

  receive(): Uint8Array | undefined {
    for (let bundle; this.arrived.length === 0 && (bundle = this.inner.receive());) {
      this.sort(bundle);
    }
    if (this.arrived.length === 0) this.flush();
    return this.arrived.shift();
  }

  async wait(): Promise<void> {
    if (this.arrived.length === 0) await this.inner.wait();
  }

  block(): boolean {
    this.flush();
    return this.arrived.length > 0 || this.inner.block();
  }

  turn(): Promise<void> | undefined {
    this.flush();
    return this.inner.turn();
  }

  close(): void {
    this.flush();
    this.inner.close();
  }

  private flush(): void {
    if (this.bundles.size > 0) for (const [hop, bundle] of this.bundles) this.ship(hop, bundle);
  }

  private ship(hop: number, { frames, bytes }: Bundle): void {
    this.bundles.delete(hop);
    const packed = new Uint8Array(bytes);
    const labels = new Float64Array(packed.buffer);
    let at = 0;
    for (const [to, frame] of frames) {
      labels[at / 8] = to;
      labels[at / 8 + 1] = frame.length;
      packed.set(frame, at + LABEL_BYTES);
      at += LABEL_BYTES + padded(frame.length);
    }
    this.inner.send(hop, packed);
  }

  private sort(bundle: Uint8Array): void {
    const labels = new Float64Array(bundle.buffer, bundle.byteOffset, bundle.length / 8);
    for (let at = 0; at < bundle.length;) {
      const to = labels[at / 8] | 0;
      const length = labels[at / 8 + 1];
      const frame = bundle.subarray(at + LABEL_BYTES, at + LABEL_BYTES + length);
      at += LABEL_BYTES + padded(length);
      if (to !== this.rank) {
        this.relayed++;
        this.send(to, frame);
      } else {
        // A small frame that is kept must not keep its whole bundle alive.
        this.arrived.push(2 * length < bundle.length ? frame.slice() : frame);
      }
    }
  }
}

/** `inner` itself, told of its layout, if there is nothing to route. */
export function routed(inner: Transport, layout: Layout): Transport {
  if (layout.routing === "direct") return Object.assign(inner, { layout });
  return new RoutedTransport(inner, layout);
}
