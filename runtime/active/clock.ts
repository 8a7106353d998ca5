/** Adds up the time in which a rank waits and has no handler to run. */
export class Clock {
  private waited = 0;
  private waits = 0;
  private since = 0;

  get waitSeconds(): number {
    return this.waited / 1000;
  }

  startWaiting(): void {
    if (this.waits++ === 0) this.since = performance.now();
  }

  stopWaiting(): void {
    if (--this.waits === 0) this.waited += performance.now() - this.since;
  }

  working(work: () => void): void {
    if (this.waits === 0) return work();
    const started = performance.now();
    work();
    this.since += performance.now() - started;
  }
}
