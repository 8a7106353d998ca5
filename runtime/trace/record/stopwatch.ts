import type { Activity, Step } from "./record.js";
import type { Timeline } from "./timeline.js";

/**
 * Reading the clock takes longer than most operators do. So it is read between them only in a loop
 * that has proved slow, and unless that is very slow, only in some of its slices.
 */
const SCHEDULES = [
  { afterMicros: 2_000, microsAStep: 10, every: 1 },
  { afterMicros: 60_000, microsAStep: 0.25, every: 8 },
];

/** The time between one row's last step and the next row's first. */
export const BETWEEN_ROWS = -1;

/** Divides the time of a fused loop among its steps. */
export class Stopwatch {
  /** The loop reads it once in each call. */
  isOn = false;
  readonly steps: Step[] = [];
  private rows = 0;
  private timedRows = 0;
  private slices = 0;
  private running = BETWEEN_ROWS;
  private since = 0;
  /** By a step's place plus 1. */
  private readonly micros: number[] = [0];
  private readonly laps: number[] = [0];

  constructor(
    private readonly timeline: Timeline,
    readonly activity: Activity,
  ) {}

  /** Gives its place. */
  add(step: Step): number {
    this.micros.push(0);
    this.laps.push(0);
    return this.steps.push(step) - 1;
  }

  beginSlice(rows: number): void {
    const { micros } = this.activity;
    let visits = 0;
    for (const step of this.steps) visits += step.rows;
    let every = 0;
    for (const schedule of SCHEDULES) {
      if (micros > schedule.afterMicros && micros > visits * schedule.microsAStep)
        every ||= schedule.every;
    }
    this.isOn = every > 0 && this.steps.length > 1 && this.slices++ % every === 0;
    this.rows += rows;
    if (!this.isOn) return;
    this.timedRows += rows;
    this.running = BETWEEN_ROWS;
    this.since = micros;
  }

  /** From now on, time is this step's. */
  lap(place: number): void {
    const now = this.timeline.timeIn(this.activity);
    this.micros[this.running + 1] += now - this.since;
    this.laps[this.running + 1]++;
    this.running = place;
    this.since = now;
  }

  /** Sets each step's `micros`. */
  apportion(): void {
    const { steps, laps } = this;
    const total = this.activity.micros;
    // Next to nothing happens between rows, so that lap shows what a lap itself costs.
    const overhead = this.micros[0] / laps[0];
    const own = steps.map((_, at) => Math.max(0, this.micros[at + 1] - overhead * laps[at + 1]));
    const sum = own.reduce((a, b) => a + b, 0);
    // Where a few rows took most of the time, the timed ones say nothing about it.
    const explained = (sum * this.rows) / this.timedRows / total;
    const isTrusted = sum > total / 2 || (explained > 0.5 && explained < 2);
    steps.forEach((step, at) => {
      step.micros = steps.length === 1 ? total : isTrusted ? (total * own[at]) / sum : 0;
    });
  }
}
