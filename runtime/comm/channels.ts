// One rank's channels: what has arrived on each, when it may be handled, and the bytes that each has
// sent and not yet had acknowledged.
import { Queue } from "../queue.js";
import { HEADER_BYTES } from "../wire/header.js";
import { bytesIn, type Parcel } from "../wire/wire.js";
import type { Comm } from "./comm.js";
import { type Frame, Kind } from "./frame.js";

export type Receiver = (parcel: Parcel, tag: number, from: number) => void;

export interface Channel {
  /** Never waits. `tag` is any number that the receiver should have. */
  send(to: number, parcel: Parcel, tag?: number): void;
  /** Outside the count and the budget, and not held back for its epoch. Give a few bytes only. */
  signal(to: number, parcel: Parcel, tag?: number): void;
  /** The bytes sent and not yet handled. */
  owed(): number;
  /** On a channel that `keeps`: gives a message's bytes back to its sender's budget. */
  acknowledge(from: number, bytes: number): void;
  /** Later messages are dropped. */
  close(): void;
}

export interface ChannelOptions {
  /**
   * The receiver may send and `relieve`, but only to channels that do not relay or were opened
   * later. While it is stalled only those are served, so stalled ranks cannot wait for each other.
   */
  readonly relays?: boolean;
  /** The receiver queues messages. It acknowledges each, and adds it to `handled`, when it is done. */
  readonly keeps?: boolean;
  readonly onSignal?: Receiver;
}

interface Line extends ChannelOptions {
  receive: Receiver | undefined;
  level: number;
  readonly signals: Queue<Frame>;
  readonly inbox: Queue<Frame>;
  /** Bytes sent and not yet handled. */
  owed: number;
}

type Post = (to: number, kind: Kind, channel: number, tag: number, parcel: Parcel) => void;

export class Channels {
  private readonly lines = new Map<number, Line>();
  private opened = 0;
  /** The level of the handler that is running. */
  private level = -1;

  constructor(
    private readonly comm: Comm,
    private readonly post: Post,
  ) {}

  open(receive: Receiver, options: ChannelOptions): Channel {
    const channel = this.opened++;
    this.comm.trace?.opened(channel);
    const level = options.relays ? channel : Infinity;
    const line = Object.assign(this.line(channel), options, { receive, level });
    return {
      send: (to, parcel, tag = 0) => {
        this.comm.sent++;
        line.owed += bytesIn(parcel);
        this.post(to, Kind.Message, channel, tag, parcel);
      },
      signal: (to, parcel, tag = 0) => this.post(to, Kind.Signal, channel, tag, parcel),
      owed: () => line.owed,
      acknowledge: (from, bytes) => this.acknowledge(line, channel, from, bytes),
      close: () => void this.lines.delete(channel),
    };
  }

  /** A message, a signal or an acknowledgement. */
  accept(frame: Frame): void {
    const { kind, channel } = frame;
    const isOpen = channel >= this.opened || this.lines.has(channel);
    if (kind === Kind.Message) {
      if (isOpen) this.line(channel).inbox.push(frame);
      else this.comm.handled++;
    } else if (kind === Kind.Signal) {
      if (isOpen) this.line(channel).signals.push(frame);
    } else {
      const line = this.lines.get(channel);
      if (line) line.owed -= frame.tag;
    }
  }

  /** Runs the handlers of all that need not wait. */
  deliver(): void {
    const { comm } = this;
    for (let again = true; again;) {
      again = false;
      for (const line of this.lines.values()) {
        for (let frame; line.onSignal && (frame = line.signals.shift()); again = true) {
          line.onSignal(frame.parcel, frame.tag, frame.from);
        }
        while (line.level > this.level && (line.inbox.peek()?.epoch ?? Infinity) <= comm.epoch) {
          this.handle(line, line.inbox.shift()!);
          again = true;
        }
      }
    }
  }

  isOverBudget(): boolean {
    let owed = 0;
    for (const line of this.lines.values()) if (line.level > this.level) owed += line.owed;
    return owed > this.comm.budget;
  }

  close(): void {
    this.lines.clear();
  }

  private line(channel: number): Line {
    let line = this.lines.get(channel);
    if (!line) {
      line = { receive: undefined, level: -1, inbox: new Queue(), signals: new Queue(), owed: 0 };
      this.lines.set(channel, line);
    }
    return line;
  }

  private handle(line: Line, frame: Frame): void {
    const { from, channel, tag, parcel } = frame;
    const { comm } = this;
    const outer = this.level;
    const bytes = bytesIn(parcel);
    this.level = line.level;
    comm.trace?.received(frame, line.keeps);
    try {
      line.receive!(parcel, tag, from);
    } catch (error) {
      throw comm.fail(error);
    } finally {
      this.level = outer;
      comm.trace?.leave();
    }
    if (line.keeps) return;
    comm.handled++;
    this.acknowledge(line, channel, from, bytes);
  }

  private acknowledge(line: Line, channel: number, from: number, bytes: number): void {
    if (from === this.comm.rank) line.owed -= bytes;
    else this.post(from, Kind.Ack, channel, bytes, new Uint8Array(HEADER_BYTES));
  }
}
