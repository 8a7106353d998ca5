import type { Host } from "./host.js";
import { finished } from "./misuse.js";
import { ownTimers } from "./outside-work.js";

interface Trigger {
  due: number;
  readonly period: number | undefined;
  readonly action: () => void;
  /** It has sent during the barrier that is under way, which could never end if it went on. */
  muted: boolean;
}

/** The longest delay that `setTimeout` takes. */
const MAX_DELAY = 2 ** 31 - 1;

/** Actions that run as handlers when their time has come, also in a loop that never awaits. */
export class Triggers {
  private readonly pending = new Set<Trigger>();
  private nextDue = Infinity;
  private timer: NodeJS.Timeout | undefined;
  private inBarrier = false;
  private stopped = false;

  constructor(private readonly host: Host) {}

  get count(): number {
    return this.pending.size;
  }

  add(delay: number, period: number | undefined, action: () => void): () => void {
    const trigger = { due: performance.now() + delay, period, action, muted: false };
    if (!this.stopped) this.pending.add(trigger);
    if (trigger.due < this.nextDue) this.arm();
    return () => void this.pending.delete(trigger);
  }

  isDue(): boolean {
    return this.nextDue < Infinity && this.nextDue <= performance.now();
  }

  fire(): void {
    if (!this.isDue()) return;
    const { post, roster } = this.host;
    const now = performance.now();
    const due = [...this.pending].filter((trigger) => trigger.due <= now && !trigger.muted);
    post.enter(undefined, 0, roster.objects.length);
    post.drainCaches();
    for (const trigger of due.sort((a, b) => a.due - b.due)) {
      if (!this.pending.has(trigger)) continue;
      const { period, action } = trigger;
      if (period === undefined) this.pending.delete(trigger);
      const { sent } = post;
      this.host.blaming("time trigger", action, () => finished(action()));
      post.drainCaches();
      trigger.due = performance.now() + (period ?? 0);
      trigger.muted = this.inBarrier && post.sent > sent;
    }
    this.arm();
  }

  setInBarrier(inBarrier: boolean): void {
    this.inBarrier = inBarrier;
    if (inBarrier || this.pending.size === 0) return;
    for (const trigger of this.pending) trigger.muted = false;
    this.arm();
  }

  stop(): void {
    this.stopped = true;
    this.pending.clear();
    this.arm();
  }

  private arm(): void {
    clearTimeout(this.timer);
    ownTimers.delete(this.timer!);
    this.nextDue = Infinity;
    for (const { due, muted } of this.pending) if (!muted && due < this.nextDue) this.nextDue = due;
    if (this.nextDue === Infinity) return;
    const ring = (): void => {
      ownTimers.delete(this.timer!);
      if (this.isDue()) this.host.comm.pollSoon();
      else this.arm();
    };
    const delay = Math.min(MAX_DELAY, Math.max(0, Math.ceil(this.nextDue - performance.now())));
    ownTimers.add((this.timer = setTimeout(ring, delay)));
  }
}
