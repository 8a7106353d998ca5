// Any number of ranks in one thread. A seed decides which frame is delivered or which rank goes
// on next, so a schedule can be run again.
import { seededRandom } from "../random.js";
import type { Transport } from "./transport.js";

class Scheduler {
  private readonly ready: Array<() => void> = [];
  private running = false;

  constructor(private readonly random: () => number) {}

  add(action: () => void): void {
    this.ready.push(action);
    if (this.running) return;
    this.running = true;
    setImmediate(this.step);
  }

  // One action a turn of the event loop, so that all that it sets off has run before the next draw.
  private readonly step = (): void => {
    const { ready } = this;
    if (ready.length === 0) {
      this.running = false;
      return;
    }
    const at = Math.floor(this.random() * ready.length);
    const action = ready[at];
    ready[at] = ready[ready.length - 1];
    ready.pop();
    setImmediate(this.step);
    action();
  };
}

export function inThreadTransports(size: number, seed: number): Transport[] {
  const scheduler = new Scheduler(seededRandom(seed));
  const ranks = Array.from({ length: size }, () => ({
    inbox: [] as Uint8Array[],
    wake: undefined as (() => void) | undefined,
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
        scheduler.add(() => {
          const first = link.shift()!;
          if (link.length === 0) underWay.delete(to);
          if (ranks[to].closed) return;
          ranks[to].inbox.push(first);
          ranks[to].wake?.();
        });
      },
      receive: () => self.inbox.shift(),
      async wait() {
        if (self.inbox.length > 0 || self.closed) return;
        await new Promise<void>((resolve) => (self.wake = resolve));
      },
      block: () => false,
      turn: () => new Promise((resolve) => scheduler.add(resolve)),
      close() {
        self.closed = true;
        self.wake?.();
      },
    };
  });
}
