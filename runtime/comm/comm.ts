// One rank's end of a run: batched messages on channels, under a budget of unhandled bytes.
//
// Handlers run only inside `poll`, which happens at `pace`, at `relieve`, and whenever the rank
// awaits. Messages from one rank on one channel are handled in the order sent.
import type { RunError } from "../run-error.js";
import type { Recorder, Wait } from "../trace/recorder.js";
import { spansHosts } from "../transport/routes.js";
import type { Transport } from "../transport/transport.js";
import { bytesIn, type Parcel, Wire } from "../wire/wire.js";
import { type Channel, type ChannelOptions, Channels, type Receiver } from "./channels.js";
import { asRunError, packFailure, unpackFailure } from "./failure.js";
import { decodeFrame, encodeFrame, type Frame, Kind } from "./frame.js";

export type { Channel };

/** A layer that holds messages of its own, between its callers and the channels. */
export interface Service {
  /** Called in every poll. Leaves nothing unsent that `sent` does not count. */
  work(): void;
  /** Whether it has nothing left to do on this rank. */
  isIdle(): boolean;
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
  /** What each of those came to, over all ranks, at the end of the last barrier. */
  settled = 0;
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

  private readonly channels = new Channels(this, this.post.bind(this));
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
    return this.channels.open(receive, options);
  }

  /** Runs the handlers of what has arrived. Throws if the run has failed. */
  poll(): void {
    if (this.failure) throw this.failure;
    this.hasOwnMail = false;
    for (let frame; (frame = this.transport.receive());) this.accept(decodeFrame(frame));
    this.channels.deliver();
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
    const { channels } = this;
    if (!channels.isOverBudget()) return this.transport.turn();
    return this.until(() => !channels.isOverBudget(), "room");
  }

  /** As `pace`, for a producer that cannot await: it blocks the thread. */
  relieve(): void {
    do this.pollUrgently();
    while (this.channels.isOverBudget() && this.transport.block());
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
    this.channels.close();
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

  private post(to: number, kind: Kind, channel: number, tag: number, parcel: Parcel): void {
    if (this.closed) return;
    const { rank: from, epoch } = this;
    const frame = { kind, from, channel, epoch, tag, parcel, joinsBatch: false };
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
    this.traffic.framesReceived++;
    if (kind === Kind.Collective) {
      this.contributions.set(`${frame.tag}:${channel}:${frame.from}`, frame.parcel);
    } else if (kind === Kind.Failure) {
      const [report] = ownWire.open(frame.parcel);
      const failure = unpackFailure(report as Uint8Array);
      const { layout } = this.transport;
      if (spansHosts(layout)) {
        failure.message += `\n  on ${layout.hosts[layout.nodeOf[frame.from]]}, rank ${frame.from}`;
      }
      throw this.fail(failure);
    } else this.channels.accept(frame);
  }
}
