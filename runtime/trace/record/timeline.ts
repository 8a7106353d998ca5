// Charges every moment of a rank to one activity.
//
// A rank is awake from any call here until its thread has run out of microtasks, or until another
// rank on the same thread wakes. So idle time is found without a hook at every await, and the hooks
// only say what the wait is for. While awake it is in the activity that it entered last, else in `base`.
import type { Wait } from "../recorder.js";
import { type Activity, type Cause, type Kind, NO_STAGE } from "./record.js";
import { Slicer } from "./slicer.js";
import { uninlined } from "./uninlined.js";

type Reason = Wait | "turn";

/** The first that applies names the wait. */
const WAITS: Record<Reason, string> = {
  room: "wait for room to send",
  input: "wait for input",
  consumer: "wait for the stream's consumer",
  ranks: "wait for other ranks",
  turn: "wait for its turn",
  messages: "wait for messages",
};
const REASONS = Object.keys(WAITS) as Reason[];

/** Less than a stay that is drawn by itself. */
const LONGEST_RALLY_MICROS = 4_000;

/** The global is a getter. */
const clock = performance;

export const monotonicMicros = (): number => Number(process.hrtime.bigint() / 1000n);

let awake: Timeline | undefined;
let isWatching = false;

const settled = Promise.resolve();

const askForTick = (): void =>
  process.nextTick(() => {
    isWatching = false;
    awake?.sleep();
  });

function handOver(to: Timeline): void {
  awake?.sleep();
  awake = to;
  if (isWatching) return;
  isWatching = true;
  // A tick that a microtask asks for comes after all microtasks.
  void settled.then(askForTick);
}

export interface Surroundings {
  /** Whether other ranks run on this thread. */
  readonly sharesThread: boolean;
  onWake(): void;
}

export class Timeline {
  readonly origin = monotonicMicros();
  readonly activities: Activity[] = [];
  readonly slicer = new Slicer();
  /** Whether the rank is in an spmd body's own code, which alone can wait for messages. */
  inBody = false;
  /** Above 0 only in a rally, when the rank is awake and has read the clock a moment ago. */
  rallyEnd = 0;
  cutAt = 0;
  private readonly started = clock.now();
  private readonly byName = new Map<string, Activity>();
  private readonly stack: Activity[] = [];
  private readonly waits = Object.fromEntries(REASONS.map((why) => [why, 0]));
  private resting: Activity = this.activity(NO_STAGE, "other", "set up and wind up");
  private current = this.resting;
  private since = 0;
  private cause: Cause | undefined;
  /**
   * In a rally, the rank goes back and forth between `current` and `partner` and charges neither.
   * The partner has had `owed`, and `since` is set back by what `current` had before `turnedAt`.
   */
  private partner = this.resting;
  private opener = this.resting;
  private owed = 0;
  private turnedAt = 0;
  private readonly restart = uninlined(this.beginRally.bind(this));
  private loopIdleMs = 0;
  private isStopped = false;

  constructor(private readonly around: Surroundings) {}

  get base(): Activity {
    return this.resting;
  }

  now(): number {
    return this.isStopped ? this.since : (clock.now() - this.started) * 1000;
  }

  activity(stage: number, kind: Kind, name: string, wait?: Reason): Activity {
    const key = `${stage} ${name}`;
    let found = this.byName.get(key);
    if (!found) {
      found = { id: this.activities.length, stage, kind, name, wait, micros: 0, messages: 0 };
      this.activities.push(found);
      this.byName.set(key, found);
    }
    return found;
  }

  idle(why: Reason): Activity {
    return this.activity(this.base.stage, "idle", WAITS[why], why);
  }

  /** All the time in an activity, up to this moment. Not for the partner in a rally. */
  timeIn(activity: Activity): number {
    return activity.micros + (activity === this.current ? this.now() - this.since : 0);
  }

  rebase(activity: Activity): void {
    this.wake();
    if (this.stack.length === 0) this.switchTo(activity);
    this.resting = activity;
  }

  /**
   * As `rebase`, for the switches that come with every batch. Most make no further call, because
   * optimising the functions that they would call costs V8 more than running them does.
   */
  alternate(activity: Activity): void {
    const now = (clock.now() - this.started) * 1000;
    if (now >= this.rallyEnd || activity !== this.partner) return this.restart(activity);
    const { owed } = this;
    this.owed = now - this.since;
    this.since = now - owed;
    this.turnedAt = now;
    this.partner = this.current;
    this.current = this.resting = activity;
  }

  /** With no activity, the rank stays in the one that it is in. */
  enter(activity: Activity | undefined, cause?: Cause): void {
    this.wake();
    if (activity) this.switchTo(activity, cause);
    this.stack.push(activity ?? this.current);
  }

  /** Changes what was entered. With `retroactively`, from the moment that it was. */
  become(activity: Activity, retroactively: boolean): void {
    this.wake();
    if (retroactively) this.current = activity;
    else this.switchTo(activity);
    this.stack[this.stack.length - 1] = activity;
  }

  leave(): void {
    this.wake();
    const { stack } = this;
    this.switchTo(stack.length > 1 ? stack[stack.length - 2] : this.base);
    stack.pop();
  }

  /** The promise is only watched, so that a simulation's schedule is the same with and without a trace. */
  waiting(why: Reason, until: Promise<unknown>): void {
    this.waits[why]++;
    const end = (): void => {
      this.waits[why]--;
      this.wake();
    };
    until.then(end, end);
  }

  wake(): void {
    if (awake !== this && !this.isStopped) this.rise();
  }

  sleep(): void {
    awake = undefined;
    const { base, stack, waits } = this;
    if (stack.at(-1)?.kind === "idle") return;
    const why = REASONS.find((it) => waits[it] > 0 && (it !== "messages" || this.inBody));
    if (why || stack.length > 0) return this.switchTo(this.idle(why ?? "turn"));
    this.loopIdleMs = performance.nodeTiming.idleTime;
    this.switchTo(this.activity(base.stage, "outside", `await in ${base.name}`));
  }

  /** Brings the totals and the slices up to date. The next slice is a new one. */
  cut(): number {
    this.wake();
    this.charge(this.now());
    this.slicer.cut(this.since);
    return (this.cutAt = this.since);
  }

  /** Keeps the slices so far from moving past this moment, and gives it. */
  pin(): number {
    this.wake();
    if (!this.cause) {
      this.charge(this.now());
      this.slicer.endMoment(this.since);
    }
    return this.now();
  }

  stop(): void {
    this.cut();
    this.isStopped = true;
    if (awake === this) awake = undefined;
  }

  private beginRally(activity: Activity): void {
    const { resting } = this;
    this.rebase(activity);
    if (resting === activity || this.stack.length > 0 || this.isStopped) return;
    this.opener = activity;
    this.partner = resting;
    this.rallyEnd = this.since + Math.min(LONGEST_RALLY_MICROS, this.since / 10);
  }

  /** Charges all but the present stay. */
  private endRally(): void {
    const { partner, current, opener, owed, since, turnedAt } = this;
    this.rallyEnd = this.owed = this.turnedAt = 0;
    if (turnedAt === 0) return;
    partner.micros += owed;
    current.micros += turnedAt - since;
    const middle = opener === partner ? since : turnedAt - owed;
    this.slicer.add(opener, since - owed, middle, undefined);
    this.slicer.add(opener === partner ? current : partner, middle, turnedAt, undefined);
    this.since = turnedAt;
  }

  private rise(): void {
    handOver(this);
    this.around.onWake();
    this.closeSleep();
    this.switchTo(this.stack.at(-1) ?? this.base);
  }

  /** Users' code that goes on after a timer or I/O of its own makes no call here, but the loop knows. */
  private closeSleep(): void {
    if (this.current.kind !== "outside" || this.around.sharesThread) return;
    const slept = (performance.nodeTiming.idleTime - this.loopIdleMs) * 1000;
    this.charge(Math.min(this.now(), this.since + slept));
    this.current = this.base;
  }

  private switchTo(activity: Activity, cause?: Cause): void {
    if (activity === this.current && !cause) return;
    this.charge(this.now());
    this.current = activity;
    this.cause = cause;
  }

  private charge(now: number): void {
    if (this.isStopped) return;
    if (this.rallyEnd > 0) this.endRally();
    const { current, since } = this;
    current.micros += now - since;
    this.slicer.add(current, since, now, this.cause);
    this.since = now;
    this.cause = undefined;
  }
}
