// A channel that keeps to the budget without ever making its caller wait.
//
// A handler that waited for room could be waiting for a rank whose handler waits for it. So what
// does not fit in the window joins a backlog, which drains as acknowledgements come. Handlers thus
// always finish and backlogs always drain. What keeps them short is that code outside handlers,
// which can wait, does so while `isCongested`.
import { HEADER_BYTES } from "../wire/header.js";
import { Backlog } from "./backlog.js";
import type { Channel } from "./channels.js";
import type { Comm } from "./comm.js";

/** A frame that has arrived, and counts as in flight until it is given to `finish`. */
export interface Delivery {
  readonly from: number;
  readonly tag: number;
  readonly bytes: Uint8Array;
  acknowledged: boolean;
}

const enum Ask {
  Resume = -1,
  Pause = 1,
}

/** Less than this is not worth a file. */
const LEAST_BACKLOG_BYTES = 16 * 1024;

/** One rank's end of such a channel. */
export class Courier {
  /** The most that was in the window and the backlog's memory at once. */
  peakBytes = 0;
  readonly backlog: Backlog;
  private readonly channel: Channel;
  private readonly window: number;
  private readonly paused = new Set<number>();
  private pausedBy = 0;

  /** Collective. It uses three quarters of the budget, and leaves the rest for unfinished frames. */
  constructor(
    private readonly comm: Comm,
    receive: (delivery: Delivery) => void,
  ) {
    this.window = comm.budget / 2;
    this.backlog = new Backlog(Math.max(LEAST_BACKLOG_BYTES, comm.budget / 4));
    this.channel = comm.open(
      (parcel, tag, from) =>
        receive({ from, tag, bytes: parcel as Uint8Array, acknowledged: false }),
      { keeps: true, onSignal: (_, ask) => void (this.pausedBy += ask) },
    );
  }

  get isCongested(): boolean {
    return this.backlog.length > 0 || this.pausedBy > 0;
  }

  send(to: number, bytes: Uint8Array, tag: number): void {
    const { backlog, channel } = this;
    if (backlog.length === 0 && this.hasRoomFor(bytes)) channel.send(to, bytes, tag);
    else {
      backlog.push({ to, tag, bytes });
      this.comm.sent++;
    }
    this.peakBytes = Math.max(this.peakBytes, channel.owed() + backlog.bytesInMemory);
  }

  /** Sends what now fits. */
  drain(): void {
    const { backlog } = this;
    for (let next; (next = backlog.peek()) && this.hasRoomFor(next.bytes);) {
      backlog.shift();
      this.comm.sent--;
      this.channel.send(next.to, next.bytes, next.tag);
    }
  }

  finish(delivery: Delivery): void {
    this.comm.handled++;
    if (this.backlog.isSpilling) this.pause(delivery.from);
    this.acknowledge(delivery);
  }

  /** For a frame that must wait: frees its sender's window for others, and asks it to slow down. */
  setAside(delivery: Delivery): void {
    this.pause(delivery.from);
    this.acknowledge(delivery);
  }

  /** Lets every rank that was asked to slow down go on. */
  resume(): void {
    for (const rank of this.paused) this.ask(rank, Ask.Resume);
    this.paused.clear();
  }

  close(): void {
    this.channel.close();
    this.backlog.close();
  }

  private hasRoomFor({ length }: Uint8Array): boolean {
    const owed = this.channel.owed();
    return owed === 0 || owed + length <= this.window;
  }

  private acknowledge(delivery: Delivery): void {
    if (!delivery.acknowledged) this.channel.acknowledge(delivery.from, delivery.bytes.length);
    delivery.acknowledged = true;
  }

  private pause(rank: number): void {
    if (rank === this.comm.rank || this.paused.has(rank)) return;
    this.paused.add(rank);
    this.ask(rank, Ask.Pause);
  }

  private ask(rank: number, ask: Ask): void {
    this.channel.signal(rank, new Uint8Array(HEADER_BYTES), ask);
  }
}
