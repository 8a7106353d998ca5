// One run's share of the job's link: the transport that its comm sees.
import { Queue } from "../queue.js";
import type { RunError } from "../run-error.js";
import { timedTurns, type Transport } from "../transport/transport.js";

const BLOCK_MS = 100;
/** How long a blocked run keeps the thread from another that has frames to handle, or that has none. */
const [YIELD_MS, YIELD_ANYWAY_MS] = [20, 2000];

/** What a session needs of the process that it is in. */
export interface Carrier {
  readonly rank: number;
  readonly sessions: ReadonlyMap<number, Session>;
  send(to: number, tag: number, frame: Uint8Array): void;
  poll(): void;
  doze(): void;
}

export class Session implements Transport {
  readonly rank: number;
  readonly turn = timedTurns();
  /** Runs that overlap share the thread. None runs another's handlers: it gives up blocking. */
  readonly shared = { lend(): void {}, isQuiet: (): boolean => true };
  private readonly inbox = new Queue<Uint8Array>();
  private waiters: Array<() => void> = [];
  private ending: RunError | undefined;
  /** When it began to block, with no frame since. */
  private starvedSince: number | undefined;

  constructor(
    private readonly carrier: Carrier,
    readonly tag: number,
    readonly size: number,
  ) {
    this.rank = carrier.rank;
  }

  send(to: number, frame: Uint8Array): void {
    if (!this.ending) this.carrier.send(to, this.tag, frame);
  }

  receive(): Uint8Array | undefined {
    if (this.inbox.length === 0) this.carrier.poll();
    if (this.ending) throw this.ending;
    return this.inbox.shift();
  }

  async wait(): Promise<void> {
    if (this.isEmpty) await new Promise<void>((resolve) => this.waiters.push(resolve));
    if (this.ending) throw this.ending;
  }

  block(): boolean {
    if (this.size === 1) return false;
    const started = performance.now();
    this.starvedSince ??= started;
    for (let now = started; this.isEmpty && now - started < BLOCK_MS; now = performance.now()) {
      if (this.mayDeadlock(now - this.starvedSince!)) return false;
      this.carrier.doze();
    }
    return true;
  }

  /** Frames still arrive until `end`, because other ranks may need this one to pass theirs on. */
  close(): void {
    this.wake();
  }

  deliver(frame: Uint8Array): void {
    this.inbox.push(frame);
    this.starvedSince = undefined;
    this.wake();
  }

  /** From now on, `receive` and `wait` throw `reason`. */
  end(reason: RunError): void {
    this.ending ??= reason;
    this.wake();
  }

  private get isEmpty(): boolean {
    return this.inbox.length === 0 && !this.ending;
  }

  /** Two ranks that block in different runs would wait for each other for ever. */
  private mayDeadlock(starvedMs: number): boolean {
    for (const other of this.carrier.sessions.values()) {
      if (other !== this && starvedMs > (other.isEmpty ? YIELD_ANYWAY_MS : YIELD_MS)) return true;
    }
    return false;
  }

  private wake(): void {
    if (this.waiters.length === 0) return;
    const { waiters } = this;
    this.waiters = [];
    for (const resolve of waiters) resolve();
  }
}
