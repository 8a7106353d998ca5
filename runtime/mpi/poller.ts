// MPI cannot wake a sleeper, so a rank that waits has to look. It sleeps for a fixed share of the
// time that it has been idle: an answer that comes soon is seen soon, a long wait costs next to
// nothing, and since it never spins, ranks that outnumber the cores leave them to those with work.
import { MessageChannel } from "node:worker_threads";

const IDLE_SHARE = 1 / 8;
const SHORTEST_MS = 0.02;
const LONGEST_MS = 20;
/** Timers are no finer than this. */
const TIMER_MS = 1;
/** A large message moves only while both of its ends look. */
const TRANSFER_SHARE = 1 / 512;
/** If a turn of the event loop took longer, the thread has other work, and must not be put to sleep. */
const EMPTY_TURN_MS = 0.25;

const neverChanged = new Int32Array(new SharedArrayBuffer(4));

export function sleep(milliseconds: number): void {
  Atomics.wait(neverChanged, 0, 0, milliseconds);
}

export class Poller {
  private lastStir = performance.now();
  private lastTurn = 0;
  private timer: NodeJS.Timeout | undefined;
  private isQueued = false;
  /** Not a timer, which the search for deadlocks would take for a body's own work. */
  private readonly anchor = new MessageChannel().port1.on("message", () => {});

  constructor(
    private readonly poll: () => void,
    private readonly isTransferring: () => boolean,
  ) {
    this.keepAlive(false);
    this.stir();
  }

  keepAlive(alive: boolean): void {
    if (alive) this.anchor.ref();
    else this.anchor.unref();
  }

  /** Something was sent or has arrived, so more is likely. */
  stir(): void {
    this.lastStir = performance.now();
    if (this.isQueued) return;
    clearTimeout(this.timer);
    this.queueTurn();
  }

  /** One step of waiting, for a caller that cannot return to the event loop. */
  doze(): void {
    sleep(this.interval());
    this.poll();
  }

  private interval(): number {
    const share = this.isTransferring() ? TRANSFER_SHARE : IDLE_SHARE;
    const wanted = (performance.now() - this.lastStir) * share;
    return Math.min(LONGEST_MS, Math.max(SHORTEST_MS, wanted));
  }

  private queueTurn(): void {
    this.isQueued = true;
    setImmediate(this.turn);
  }

  private readonly turn = (): void => {
    this.isQueued = true;
    const isThreadIdle = performance.now() - this.lastTurn < EMPTY_TURN_MS;
    if (isThreadIdle) sleep(Math.min(TIMER_MS, this.interval()));
    this.poll();
    this.lastTurn = performance.now();
    const interval = this.interval();
    if (interval < TIMER_MS) return this.queueTurn();
    this.isQueued = false;
    this.timer = setTimeout(this.turn, interval).unref();
  };
}
