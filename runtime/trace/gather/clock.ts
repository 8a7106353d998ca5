// A rank's clock against rank 0's, from round trips. Rank 0 answered at some moment of the trip, so
// taking its middle is wrong by half its length at most.

export interface Reading {
  /** On the rank's clock. */
  readonly at: number;
  /** How far the rank's clock is ahead. */
  readonly offset: number;
  readonly error: number;
}

/** The best reading near the start and the best near the end, which together show drift. */
export interface ClockFit {
  readonly early: Reading;
  readonly late: Reading;
}

/** More than quartz drifts. A reading loses its worth at this rate. */
const DRIFT = 1e-4;

const exact: Reading = { at: 0, offset: 0, error: 0 };
export const SAME_CLOCK: ClockFit = { early: exact, late: exact };

/** `answered` is on rank 0's clock, and the others on the rank's. */
export function withTrip(
  fit: ClockFit | undefined,
  asked: number,
  answered: number,
  heard: number,
): ClockFit {
  const at = (asked + heard) / 2;
  const next = { at, offset: at - answered, error: (heard - asked) / 2 };
  if (!fit) return { early: next, late: next };
  const { early, late } = fit;
  return {
    early: next.error + DRIFT * (at - early.at) < early.error ? next : early,
    late: next.error < late.error + DRIFT * (at - late.at) ? next : late,
  };
}

/** From the rank's clock to rank 0's. It never runs backwards. */
export function alignment({ early, late }: ClockFit): (time: number) => number {
  const change = late.offset - early.offset;
  if (Math.abs(change) > early.error + late.error && late.at > early.at) {
    const rate = change / (late.at - early.at);
    return (time) => time - early.offset - rate * (time - early.at);
  }
  const { offset, error } = early.error < late.error ? early : late;
  // Processes on one machine read the same clock, and then no estimate is better than none.
  return Math.abs(offset) <= error + 1 ? (time) => time : (time) => time - offset;
}

/** As `toISOString`, whose first call loads the time zones. */
export function isoTime(date: Date): string {
  const digits = (value: number, count = 2): string => String(value).padStart(count, "0");
  const day = `${date.getUTCFullYear()}-${digits(date.getUTCMonth() + 1)}-${digits(date.getUTCDate())}`;
  const time = `${digits(date.getUTCHours())}:${digits(date.getUTCMinutes())}:${digits(date.getUTCSeconds())}`;
  return `${day}T${time}.${digits(date.getUTCMilliseconds(), 3)}Z`;
}
