import type { MemorySample } from "./record.js";

const FIRST_INTERVAL_MICROS = 20_000;
const MOST_SAMPLES = 256;
/** Where asking the system is slow, it takes at most one part in this many of the time. */
const COST_DIVISOR = 1000;

/** Samples along a run of any length. When they are too many, each two become their peak. */
export class MemoryWatch {
  samples: MemorySample[] = [];
  spilled = 0;
  private interval = FIRST_INTERVAL_MICROS;
  private due = 0;
  private costMicros = Infinity;

  /** Of ranks that share a heap, only one `measures` it. */
  constructor(private readonly measures: boolean) {}

  sampleIfDue(now: number): void {
    if (now >= this.due) this.sample(now);
  }

  sample(now: number): void {
    const started = performance.now();
    const usage = this.measures ? process.memoryUsage() : undefined;
    const heap = usage ? usage.heapUsed + usage.external : 0;
    const resident = usage?.rss ?? 0;
    this.samples.push({ at: Math.round(now), heap, resident, spilled: this.spilled });
    if (this.samples.length === MOST_SAMPLES) this.halve();
    // The least, since a sample that the scheduler interrupted says nothing of the next.
    this.costMicros = Math.min(this.costMicros, (performance.now() - started) * 1000);
    this.due = now + Math.max(this.interval, COST_DIVISOR * Math.min(this.costMicros, 100));
  }

  private halve(): void {
    const { samples } = this;
    this.interval *= 2;
    this.samples = Array.from({ length: samples.length / 2 }, (_, at) => {
      const [first, second] = samples.slice(2 * at);
      const heap = Math.max(first.heap, second.heap);
      return { ...second, heap, resident: Math.max(first.resident, second.resident) };
    });
  }
}
