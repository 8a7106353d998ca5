// Any number of ranks in one thread. A seed decides which frame is delivered or which rank goes
// on next, so a schedule can be run again.
import { seededRandom } from "../random.js";
import type { Transport } from "./transport.js";

/** A rank that is served by one that blocks may block in turn, and all share one stack. */
const MAX_BLOCKED = 32;

class Scheduler {
  private readonly deliveries: Array<(blocking: boolean) => void> = [];
  private readonly turns: Array<() => void> = [];
  private running = false;
  private wasQuiet = false;
  private blocked = 0;

  constructor(private readonly random: () => number) {}

  hasBeenQuiet(): boolean {
    const { wasQuiet } = this;
    this.wasQuiet = !this.running;
    return wasQuiet;
  }

  deliver(action: (blocking: boolean) => void): void {
    this.deliveries.push(action);
    this.start();
  }

  turn(action: () => void): void {
    this.turns.push(action);
    this.start();
  }

  /** A rank's own code cannot go on before the stack has unwound, but its handlers can run. */
  block(): boolean {
    if (this.deliveries.length === 0 || this.blocked === MAX_BLOCKED) return false;
    this.blocked++;
    try {
      this.draw(this.deliveries)(true);
    } finally {
      this.blocked--;
    }
    return true;
  }

  private start(): void {
    this.wasQuiet = false;
    if (this.running) return;
    this.running = true;
    setImmediate(this.step);
  }

  private draw<T>(actions: T[]): T {
    const at = Math.floor(this.random() * actions.length);
    const action = actions[at];
    actions[at] = actions[actions.length - 1];
    actions.pop();
    return action;
  }

  // One action a turn of the event loop, so that all that it sets off has run before the next draw.
  private readonly step = (): void => {
    const { deliveries, turns } = this;
    this.running = deliveries.length + turns.length > 0;
    if (!this.running) return;
    setImmediate(this.step);
    if (this.random() * (deliveries.length + turns.length) < turns.length) this.draw(turns)();
    else this.draw(deliveries)(false);
  };
}

export function inThreadTransports(size: number, seed: number): Transport[] {
  const scheduler = new Scheduler(seededRandom(seed));
  const ranks = Array.from({ length: size }, () => ({
    inbox: [] as Uint8Array[],
    wake: undefined as (() => void) | undefined,
    serve: undefined as (() => void) | undefined,
    closed: false,
  }));

  return ranks.map((self, rank): Transport => {
    const underWay = new Map<number, Uint8Array[]>();
    return {
      rank,
      size,
      send(to, frame) {
        if (!underWay.has(to)) underWay.set(to, []);
        const link = underWay.get(to)!;
        link.push(frame);
        scheduler.deliver((blocking) => {
          const first = link.shift()!;
          if (link.length === 0) underWay.delete(to);
          if (ranks[to].closed) return;
          ranks[to].inbox.push(first);
          ranks[to].wake?.();
          if (blocking) ranks[to].serve?.();
        });
      },
      receive: () => self.inbox.shift(),
      async wait() {
        if (self.inbox.length > 0 || self.closed) return;
        await new Promise<void>((resolve) => (self.wake = resolve));
      },
      block: () => scheduler.block(),
      turn: () => new Promise((resolve) => scheduler.turn(resolve)),
      shared: {
        lend: (serve) => void (self.serve = serve),
        isQuiet: () => scheduler.hasBeenQuiet(),
      },
      close() {
        self.closed = true;
        self.wake?.();
      },
    };
  });
}
