// Turns a rank's stays in its activities into slices. Reading, looping and merging alternate with
// every batch, and a slice for each would cost more than the trace may. So short stays are gathered
// for a moment, and each activity then gets one slice as long as all of its stays in that moment.
import { Profile } from "./profile.js";
import type { Activity, Cause, Slice } from "./record.js";

/** A moment is a tenth of the run so far, within these bounds. */
const [LEAST_MOMENT_MICROS, MOMENT_MICROS] = [1_000, 20_000];
/** A longer stay is drawn exactly where it was. */
const [SHORT_WORK_MICROS, SHORT_WAIT_MICROS] = [5_000, 500];
/** A shorter slice joins the one before it. The totals stay exact. */
const SLIGHT_MICROS = 20;

export class Slicer {
  readonly profile = new Profile();
  /** Undefined while slices are not wanted. */
  sink: ((slice: Slice) => void) | undefined;
  /** In the order of their first stays. */
  private readonly gathered = new Map<Activity, { micros: number }>();
  private momentStart = 0;
  private momentLength = LEAST_MOMENT_MICROS;
  /** The latest slice, while it may still grow. */
  private last: Slice | undefined;

  /** Each stay starts where the one before ended. */
  add(activity: Activity, from: number, to: number, cause: Cause | undefined): void {
    const short = activity.wait === undefined ? SHORT_WORK_MICROS : SHORT_WAIT_MICROS;
    if (cause !== undefined || to - from > short) return this.addAlone(activity, from, to, cause);
    const share = this.gathered.get(activity);
    if (share) share.micros += to - from;
    else this.gathered.set(activity, { micros: to - from });
    if (to - this.momentStart > this.momentLength) this.endMoment(to);
  }

  /** `now` is the end of the latest stay. */
  endMoment(now: number): void {
    let from = this.momentStart;
    this.gathered.forEach(({ micros }, activity) => {
      this.profile.add(activity.kind, micros);
      this.draw(activity, from, (from = Math.min(now, from + micros)), undefined);
    });
    if (this.gathered.size > 0) this.profile.close(now);
    this.gathered.clear();
    this.momentStart = now;
    this.momentLength = Math.min(MOMENT_MICROS, Math.max(LEAST_MOMENT_MICROS, now / 10));
  }

  /** As `endMoment`, and the next slice is a new one. */
  cut(now: number): void {
    this.endMoment(now);
    this.last = undefined;
  }

  private addAlone(activity: Activity, from: number, to: number, cause: Cause | undefined): void {
    this.endMoment(from);
    this.profile.add(activity.kind, to - from);
    this.profile.close(to);
    this.draw(activity, from, to, cause);
    this.momentStart = to;
  }

  private draw(activity: Activity, from: number, to: number, cause: Cause | undefined): void {
    const { last, sink } = this;
    if (!sink) return;
    const end = Math.round(to);
    const isSlight = to - from < SLIGHT_MICROS && activity.messages === 0;
    if (last && !cause && (isSlight || last.activity === activity.id)) last.end = end;
    else {
      const at = last?.end ?? Math.round(from);
      sink(
        (this.last = { type: "slice", at, end: Math.max(at, end), activity: activity.id, cause }),
      );
    }
  }
}
