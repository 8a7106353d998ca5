import type { Activity, Step } from "./record.js";
import type { Timeline } from "./timeline.js";

/**
 * Reading the clock takes longer than most operators do. So it is read between them only in a loop
 * that has proved slow, and unless that is very slow, only in some of its slices. Any loop takes a
 * microsecond a step until V8 has optimised it, and one that has read the clock stays slower for good.
 */
const SCHEDULES = [
  { afterMicros: 20_000, microsAStep: 50, every: 1 },
  { afterMicros: 100_000, microsAStep: 5, every: 8 },
  { afterMicros: 500_000, microsAStep: 0.5, every: 8 },
];

/** The time between one row's last step and the next row's first. */
export const BETWEEN_ROWS = -1;

/** Divides the time of a fused loop among its steps. */
export class Stopwatch {
  /** What the loop reads and writes is in typed arrays, whose layout cannot change under its code. */
  readonly isOn = new Int32Array(1);
  /** By a step's place, the rows that came to it. */
  readonly counts: Float64Array;
  private rows = 0;
  private timedRows = 0;
  private slices = 0;
  private every = 0;
  private reviewAt = SCHEDULES[0].afterMicros;
  private running = BETWEEN_ROWS;
  private since = 0;
  /** By a step's place plus 1. */
  private readonly micros: Float64Array;
  private readonly laps: Float64Array;

  constructor(
    private readonly timeline: Timeline,
    readonly activity: Activity,
    readonly steps: readonly Step[],
  ) {
    this.counts = new Float64Array(steps.length);
    this.micros = new Float64Array(steps.length + 1);
    this.laps = new Float64Array(steps.length + 1);
  }

  /** A hiccup in its first rows can make a fast loop seem slow, until the next review. */
  get needsLaps(): boolean {
    return this.every > 0;
  }

  beginSlice(rows: number): void {
    const { micros } = this.activity;
    if (micros > this.reviewAt) this.review(micros);
    this.rows += rows;
    this.isOn[0] = this.every > 0 && this.slices++ % this.every === 0 ? 1 : 0;
    if (this.isOn[0] === 0) return;
    this.timedRows += rows;
    this.running = BETWEEN_ROWS;
    this.since = this.timeline.timeIn(this.activity);
  }

  /** From now on, time is this step's. */
  lap(place: number): void {
    const now = this.timeline.timeIn(this.activity);
    this.micros[this.running + 1] += now - this.since;
    this.laps[this.running + 1]++;
    this.running = place;
    this.since = now;
  }

  /** Sets each step's `rows` and `micros`. */
  apportion(): void {
    const { steps, laps } = this;
    const total = this.activity.micros;
    // Next to nothing happens between rows, so that lap shows what a lap itself costs.
    const overhead = this.micros[0] / laps[0];
    const own = steps.map((_, at) => Math.max(0, this.micros[at + 1] - overhead * laps[at + 1]));
    const sum = own.reduce((a, b) => a + b, 0);
    // Where a few rows took most of the time, the timed ones say nothing about it.
    const explained = (sum * this.rows) / this.timedRows / total;
    const isTrusted = sum > total / 2 || (explained > 1 / 3 && explained < 3);
    steps.forEach((step, at) => {
      step.rows = this.counts[at];
      step.micros = steps.length === 1 ? total : isTrusted ? (total * own[at]) / sum : 0;
    });
  }

  private review(micros: number): void {
    const visits = this.counts.reduce((a, b) => a + b);
    const schedule = SCHEDULES.find(
      (it) => micros > it.afterMicros && micros > visits * it.microsAStep,
    );
    this.every = this.steps.length > 1 ? (schedule?.every ?? 0) : 0;
    this.reviewAt = 1.25 * micros;
  }
}
