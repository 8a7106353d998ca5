// One rank's end of a run: batched messages on channels, under a budget of unhandled bytes.
//
// Handlers run only inside `poll`, which happens at `pace`, at `relieve`, and whenever the rank
// awaits. Messages from one rank on one channel are handled in the order sent.
import { Queue } from "../queue.js";
import type { RunError } from "../run-error.js";
import type { Recorder, Wait } from "../trace/recorder.js";
import { spansHosts } from "../transport/routes.js";
import type { Transport } from "../transport/transport.js";
import { bytesIn, HEADER_BYTES, type Parcel, Wire } from "../wire/wire.js";
import { asRunError, packFailure, unpackFailure } from "./failure.js";
import { decodeFrame, encodeFrame, type Frame, Kind } from "./frame.js";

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

/** A layer that holds messages of its own, between its callers and the channels. */
export interface Service {
  /** Called in every poll. Leaves nothing unsent that `sent` does not count. */
  work(): void;
  /** Whether it has nothing left to do on this rank. */
  isIdle(): boolean;
}

interface Line extends ChannelOptions {
  receive: Receiver | undefined;
  level: number;
  readonly signals: Queue<Frame>;
  readonly inbox: Queue<Frame>;
  /** Bytes sent and not yet handled. */
  owed: number;
}

interface Waiter {
  readonly done: () => boolean;
  readonly resolve: () => void;
  readonly reject: (error: RunError) => void;
}

/** The comm's own messages hold no value of the user's, and are understood before any set-up. */
const ownWire = new Wire({ columnar: true, packs: true });

export class Comm {
  readonly rank: number;
  readonly size: number;
  /** Set, with `budget`, once the rank has its orders. */
  wire = ownWire;
  budget = Infinity;
  /** The number of barriers passed. A message waits until its receiver has passed as many as its sender. */
  epoch = 0;
  sent = 0;
  handled = 0;
  /** Frames of every kind, and the bytes of those that left this rank. */
  readonly traffic = { framesSent: 0, framesReceived: 0, bytesSent: 0 };
  service: Service | undefined;
  /** On rank 0: whether the run has replaced files that it could not take back for another try. */
  hasPublished = false;
  trace: Recorder | undefined;
  /** Whether this poll is for a rank that has blocked the thread, so that work cannot be put off. */
  urgent = false;
  /** Whether this rank has sent itself a frame since the last poll began, so that it must not block. */
  hasOwnMail = false;

  private readonly lines = new Map<number, Line>();
  private channels = 0;
  /** The level of the handler that is running. */
  private level = -1;
  private collectives = 0;
  private readonly contributions = new Map<string, Parcel>();
  private waiters: Waiter[] = [];
  private pollQueued = false;
  private failure: RunError | undefined;
  private closed = false;

  constructor(readonly transport: Transport) {
    this.rank = transport.rank;
    this.size = transport.size;
    transport.shared?.lend(() => this.pollUrgently());
    void this.serve();
  }

  /** Every rank opens the same channels in the same order; what comes early waits. */
  open(receive: Receiver, options: ChannelOptions = {}): Channel {
    const channel = this.channels++;
    this.trace?.opened(channel);
    const level = options.relays ? channel : Infinity;
    const line = Object.assign(this.line(channel), options, { receive, level });
    return {
      send: (to, parcel, tag = 0) => {
        this.sent++;
        line.owed += bytesIn(parcel);
        this.post(to, Kind.Message, channel, tag, parcel);
      },
      signal: (to, parcel, tag = 0) => this.post(to, Kind.Signal, channel, tag, parcel),
      owed: () => line.owed,
      acknowledge: (from, bytes) => this.acknowledge(line, channel, from, bytes),
      close: () => void this.lines.delete(channel),
    };
  }

  /** Runs the handlers of what has arrived. Throws if the run has failed. */
  poll(): void {
    if (this.failure) throw this.failure;
    this.hasOwnMail = false;
    for (let frame; (frame = this.transport.receive());) this.accept(decodeFrame(frame));
    for (let again = true; again;) {
      again = false;
      for (const line of this.lines.values()) {
        for (let frame; line.onSignal && (frame = line.signals.shift()); again = true) {
          line.onSignal(frame.parcel, frame.tag, frame.from);
        }
        while (line.level > this.level && (line.inbox.peek()?.epoch ?? Infinity) <= this.epoch) {
          this.handle(line, line.inbox.shift()!);
          again = true;
        }
      }
    }
    this.service?.work();
    if (this.waiters.length === 0) return;
    this.waiters = this.waiters.filter((waiter) => !waiter.done() || void waiter.resolve());
  }

  /** As `poll`, while a rank blocks the thread. */
  pollUrgently(): void {
    const outer = this.urgent;
    this.urgent = true;
    try {
      this.poll();
    } catch (error) {
      throw this.fail(error);
    } finally {
      this.urgent = outer;
    }
  }

  /** Serves messages until `done`, which is asked again after each poll. `why` is for the trace. */
  until(done: () => boolean, why?: Wait): Promise<void> {
    const wait = new Promise<void>((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      this.waiters.push({ done, resolve, reject });
      this.pollSoon();
    });
    if (why) this.trace?.waiting(why, wait);
    return wait;
  }

  /** Rejects when the run fails, and never resolves. */
  failed(): Promise<never> {
    return this.until(() => false) as Promise<never>;
  }

  /** Calls `act` as the run fails, unless the result has been called. */
  onFailure(act: () => void): () => void {
    let withdrawn = false;
    this.waiters.push({ done: () => withdrawn, resolve() {}, reject: () => withdrawn || act() });
    return () => void (withdrawn = true);
  }

  /** For a producer between batches: serves the inbox, and gives a promise if it should wait. */
  pace(): Promise<void> | undefined {
    this.poll();
    return this.overBudget() ? this.until(() => !this.overBudget(), "room") : this.transport.turn();
  }

  /** As `pace`, for a producer that cannot await: it blocks the thread. */
  relieve(): void {
    do this.pollUrgently();
    while (this.overBudget() && this.transport.block());
  }

  /** Numbers a collective. Every rank enters the same ones in the same order. */
  nextCollective(): number {
    return this.collectives++;
  }

  contribute(to: number, team: number, collective: number, parcel: Parcel): void {
    this.post(to, Kind.Collective, collective, team, parcel);
  }

  async contribution(from: number, team: number, collective: number): Promise<Parcel> {
    const name = `${team}:${collective}:${from}`;
    await this.until(() => this.contributions.has(name), "ranks");
    const parcel = this.contributions.get(name)!;
    this.contributions.delete(name);
    return parcel;
  }

  /** Ends this rank's part in the run, and tells rank 0 why. The first failure stands. */
  fail(error: unknown): RunError {
    if (this.failure) return this.failure;
    const failure = (this.failure = asRunError(error));
    if (this.rank !== 0 && !this.closed) {
      void this.trace?.finish(true);
      this.post(0, Kind.Failure, 0, 0, ownWire.seal([packFailure(failure)]));
    }
    for (const waiter of this.waiters.splice(0)) waiter.reject(failure);
    return failure;
  }

  close(): void {
    this.closed = true;
    this.lines.clear();
    this.transport.close();
  }

  private async serve(): Promise<void> {
    try {
      while (!this.closed) {
        this.poll();
        await this.transport.wait();
      }
    } catch (error) {
      this.fail(error);
    }
  }

  /** Polls once the code that is running has returned or awaits. */
  pollSoon(): void {
    if (this.pollQueued) return;
    this.pollQueued = true;
    queueMicrotask(() => {
      this.pollQueued = false;
      try {
        if (!this.closed) this.poll();
      } catch (error) {
        this.fail(error);
      }
    });
  }

  private line(channel: number): Line {
    let line = this.lines.get(channel);
    if (!line) {
      line = { receive: undefined, level: -1, inbox: new Queue(), signals: new Queue(), owed: 0 };
      this.lines.set(channel, line);
    }
    return line;
  }

  private overBudget(): boolean {
    let owed = 0;
    for (const line of this.lines.values()) if (line.level > this.level) owed += line.owed;
    return owed > this.budget;
  }

  private post(to: number, kind: Kind, channel: number, tag: number, parcel: Parcel): void {
    if (this.closed) return;
    const frame = { kind, from: this.rank, channel, epoch: this.epoch, tag, parcel };
    this.traffic.framesSent++;
    this.trace?.sent(to, frame);
    if (to === this.rank) {
      this.accept(frame);
      this.hasOwnMail = true;
      return this.pollSoon();
    }
    this.traffic.bytesSent += bytesIn(parcel);
    this.transport.send(to, encodeFrame(frame), kind === Kind.Failure);
  }

  private accept(frame: Frame): void {
    const { kind, channel } = frame;
    const isOpen = channel >= this.channels || this.lines.has(channel);
    this.traffic.framesReceived++;
    if (kind === Kind.Message) {
      if (isOpen) this.line(channel).inbox.push(frame);
      else this.handled++;
    } else if (kind === Kind.Signal) {
      if (isOpen) this.line(channel).signals.push(frame);
    } else if (kind === Kind.Ack) {
      const line = this.lines.get(channel);
      if (line) line.owed -= frame.tag;
    } else if (kind === Kind.Collective) {
      this.contributions.set(`${frame.tag}:${channel}:${frame.from}`, frame.parcel);
    } else {
      const [report] = ownWire.open(frame.parcel);
      const failure = unpackFailure(report as Uint8Array);
      const { layout } = this.transport;
      if (spansHosts(layout)) {
        failure.message += `\n  on ${layout.hosts[layout.nodeOf[frame.from]]}, rank ${frame.from}`;
      }
      throw this.fail(failure);
    }
  }

  private handle(line: Line, frame: Frame): void {
    const { from, channel, tag, parcel } = frame;
    const outer = this.level;
    const bytes = bytesIn(parcel);
    this.level = line.level;
    this.trace?.received(frame, line.keeps);
    try {
      line.receive!(parcel, tag, from);
    } catch (error) {
      throw this.fail(error);
    } finally {
      this.level = outer;
      this.trace?.leave();
    }
    if (line.keeps) return;
    this.handled++;
    this.acknowledge(line, channel, from, bytes);
  }

  private acknowledge(line: Line, channel: number, from: number, bytes: number): void {
    if (from === this.rank) line.owed -= bytes;
    else this.post(from, Kind.Ack, channel, bytes, new Uint8Array(HEADER_BYTES));
  }
}
