// Ties the sending of a frame to its handling without adding a byte to it: a channel's frames from
// one rank to another are handled in the order sent, so both ends can count them.

/** Channels of pipelines come and go. This many are far more than are ever open at once. */
const REMEMBERED = 4096;

export class Ledger {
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

  linkTo(rank: number): string {
    return this.next(this.sent, rank);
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
