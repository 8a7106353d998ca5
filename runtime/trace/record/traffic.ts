// Ties the sending of a batch of frames to the handling of its first. A channel's frames from one
// rank to another are handled in the order sent, so both ends can count the batches.
import type { Activity, Send } from "./record.js";

/** Channels of pipelines come and go. This many are far more than are ever open at once. */
const REMEMBERED = 4096;

/** A batch lasts a tenth of the run so far, and at most this. */
const BATCH_MICROS = 50_000;

export class Ledger {
  /** Of a store's channel, in the stage that last received on it. */
  receiving: Activity | undefined;
  private readonly latest = new Map<number, Send>();
  private readonly sent = new Map<number, number>();
  private readonly received = new Map<number, number>();

  constructor(
    private readonly channel: number,
    /** A store's name, or other words. */
    readonly purpose: string,
    readonly isForStore: boolean,
    /** A body's channel. In a pipeline, what a rank hands itself is only a step of its loop. */
    readonly isActive: boolean,
  ) {}

  /**
   * Adds a frame to the latest batch for that rank, if it may still grow. One from before `cutAt` may
   * have been shipped, and a body's frame is a batch of messages already.
   */
  join(to: number, bytes: number, now: number, cutAt: number): boolean {
    const batch = this.latest.get(to);
    if (!batch || this.isActive || batch.at <= cutAt + 1) return false;
    if (now - batch.at > Math.min(BATCH_MICROS, now / 10)) return false;
    batch.frames++;
    batch.bytes += bytes;
    return true;
  }

  begin(to: number, bytes: number, now: number): Send {
    const { purpose } = this;
    const link = this.next(this.sent, to);
    const batch: Send = { type: "send", at: Math.round(now), to, link, frames: 1, bytes, purpose };
    this.latest.set(to, batch);
    return batch;
  }

  linkFrom(rank: number): string {
    return this.next(this.received, rank);
  }

  private next(counts: Map<number, number>, rank: number): string {
    const serial = counts.get(rank) ?? 0;
    counts.set(rank, serial + 1);
    return `${this.channel}.${serial}`;
  }
}

export class Traffic {
  private readonly lasting = new Map<number, Ledger>();
  private readonly passing = new Map<number, Ledger>();
  private readonly byReceiver = new Map<number, [to: number, frames: number, bytes: number]>();

  open(channel: number, purpose: string, isForStore: boolean, isActive: boolean): void {
    (isActive ? this.lasting : this.passing).set(
      channel,
      new Ledger(channel, purpose, isForStore, isActive),
    );
    this.passing.delete(channel - REMEMBERED);
  }

  on(channel: number): Ledger | undefined {
    return this.passing.get(channel) ?? this.lasting.get(channel);
  }

  count(to: number, bytes: number): void {
    const entry = this.byReceiver.get(to) ?? this.byReceiver.set(to, [to, 0, 0]).get(to)!;
    entry[1]++;
    entry[2] += bytes;
  }

  totals(): Array<[to: number, frames: number, bytes: number]> {
    return [...this.byReceiver.values()];
  }
}
