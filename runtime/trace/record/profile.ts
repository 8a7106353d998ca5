import { type Kind, KINDS, type Stretch } from "./record.js";

/** As many as the columns of the report's timeline. */
const RESOLUTION = 200;
/** No two neighbours could be joined, so a whole run has at most twice `RESOLUTION`. */
const MOST_STRETCHES = 3 * RESOLUTION;

/** Joins it to the last, if together they are too short to tell apart in a run of this length. */
function append(stretches: Stretch[], stretch: Stretch, run: number): void {
  const { length } = stretches;
  if (length === 0 || stretch.end - (stretches[length - 2]?.end ?? 0) > run / RESOLUTION)
    return void stretches.push(stretch);
  const last = stretches[length - 1];
  last.end = stretch.end;
  for (let kind = 0; kind < KINDS.length; kind++) last.micros[kind] += stretch.micros[kind];
}

/** Time by kind along a run of any length, in fixed space. */
export class Profile {
  stretches: Stretch[] = [];
  private readonly none = KINDS.map(() => 0);
  private micros = this.none.slice();

  add(kind: Kind, micros: number): void {
    this.micros[KINDS.indexOf(kind)] += Math.round(micros);
  }

  /** What has been added since the last call was spread evenly up to `end`. */
  close(end: number): void {
    append(this.stretches, { end: Math.round(end), micros: this.micros }, end);
    this.micros = this.none.slice();
    if (this.stretches.length < MOST_STRETCHES) return;
    const fewer: Stretch[] = [];
    for (const stretch of this.stretches) append(fewer, stretch, end);
    this.stretches = fewer;
  }
}
