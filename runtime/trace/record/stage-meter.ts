// Counts and times one stage on one rank, by wrapping its operators, loops and cursors.
import type { Phase, Route } from "../../../src/plan/plan.js";
import type { Build } from "../../execute/chain.js";
import type { Code } from "../../execute/code.js";
import type { Loop } from "../../execute/generate-loop.js";
import type { Operator } from "../../execute/operator.js";
import type { Cursor } from "../../execute/stores/store.js";
import type { Vector } from "../../wire/vector.js";
import { KeySample } from "./key-sample.js";
import { routesIn } from "./outline.js";
import type { Activity, StageRecord, Step } from "./record.js";
import { BETWEEN_ROWS, Stopwatch } from "./stopwatch.js";
import type { Timeline } from "./timeline.js";

const MOST_KEY_SAMPLES = 64;

interface Metered {
  readonly step: Step;
  readonly stopwatch: Stopwatch;
  readonly place: number;
}

/** The operator itself stays as it is, so that the calls that it makes on itself are not intercepted. */
function overridden(operator: Operator, calls: Partial<Operator>): Operator {
  return new Proxy(calls as Record<PropertyKey, unknown>, {
    get(known, name) {
      if (name in known) return known[name];
      const member: unknown = Reflect.get(operator, name);
      return typeof member === "function" ? (known[name] = member.bind(operator)) : member;
    },
  }) as unknown as Operator;
}

export class StageMeter {
  /** What the rank is taken to be doing in this stage unless it says otherwise. */
  readonly base: Activity;
  readonly coordinating: Activity;
  /** The store whose operator is being made, and so owns the channels that are opened. */
  building: string | undefined;
  readonly keySamples = new Map<string, KeySample>();
  private readonly metered: Metered[];
  private readonly stopwatches = new Map<string, Stopwatch>();
  private readonly ownActivities = new Map<Step, Activity>();
  private routes: Route[] = [];
  private emitting = BETWEEN_ROWS;

  constructor(
    readonly id: number,
    readonly record: StageRecord,
    private readonly timeline: Timeline,
    private readonly rank: number,
  ) {
    this.base =
      record.kind === "spmd"
        ? timeline.activity(id, "compute", record.input)
        : timeline.activity(id, "read", `read ${record.input}`);
    this.coordinating = timeline.activity(id, "other", "coordinate");
    this.metered = record.steps.map((step) => {
      const stopwatch =
        this.stopwatches.get(step.loop) ??
        new Stopwatch(timeline, timeline.activity(id, "compute", step.loop));
      this.stopwatches.set(step.loop, stopwatch);
      return { step, stopwatch, place: stopwatch.add(step) };
    });
  }

  /** A body that runs the same pipeline again has a new plan for it. */
  follow(phase: Phase): void {
    this.routes = routesIn(phase.routes);
  }

  /** Undefined once there are too many. */
  keySample(target: string): KeySample | undefined {
    const { keySamples } = this;
    const known = keySamples.get(target);
    if (known || keySamples.size === MOST_KEY_SAMPLES) return known;
    return keySamples.set(target, new KeySample(this.id, target, this.rank)).get(target);
  }

  wrapBuild(build: Build): Build {
    return (route, ...rest) => {
      const metered = this.metered[this.routes.indexOf(route)];
      this.building = metered.step.store;
      const operator = build(route, ...rest);
      this.building = undefined;
      const calls: Partial<Operator> = {
        ...this.timedCalls(operator, route, metered.step),
        emit: (code, ...rest) => this.emit(code, metered, () => operator.emit(code, ...rest)),
      };
      return overridden(operator, calls);
    };
  }

  wrapLoop([first]: readonly Route[], loop: Loop): Loop {
    if (!first) return loop;
    const { timeline } = this;
    const { stopwatch } = this.metered[this.routes.indexOf(first)];
    return (rows, from, to, fail) => {
      timeline.enter(stopwatch.activity);
      stopwatch.beginSlice(to - from);
      try {
        loop(rows, from, to, fail);
      } finally {
        timeline.leave();
      }
    };
  }

  wrapCursor(cursor: Cursor, split: { name: string; bytes: number } | undefined): Cursor {
    const { record, timeline } = this;
    const started = timeline.now();
    const count = (rows: Vector | undefined): void => {
      timeline.wake();
      // The bytes of a part that is left early, as by `take`, are not counted.
      if (rows) record.rows += rows.length;
      else record.bytesRead += split?.bytes ?? 0;
    };
    return {
      next() {
        const rows = cursor.next();
        if (rows instanceof Promise) rows.then(count, () => {});
        else count(rows);
        return rows;
      },
      locate: (index) => cursor.locate?.(index),
      close() {
        cursor.close?.();
        const micros = timeline.now() - started;
        if (split && micros > (record.slowestPart?.micros ?? 0))
          record.slowestPart = { name: split.name, micros };
      },
    };
  }

  finishRecord(): StageRecord {
    for (const stopwatch of this.stopwatches.values()) stopwatch.apportion();
    for (const [step, activity] of this.ownActivities) step.ownMicros = activity.micros;
    return this.record;
  }

  private emit(code: Code, { step, stopwatch, place }: Metered, inner: () => void): void {
    const [rows, isTimed] = [code.fresh("rows"), code.fresh("isTimed")];
    const watch = code.bind("stopwatch", stopwatch);
    code.setUp.push(`let ${rows} = 0;`, `const ${isTimed} = ${watch}.isOn;`);
    code.tearDown.push(`${code.bind("step", step)}.rows += ${rows};`);
    code.line(`${rows}++;`);
    code.line(`if (${isTimed}) ${watch}.lap(${place});`);
    code.onKey = (key) => {
      const sample = this.keySample(step.store!);
      const name = code.bind("sample", sample);
      if (sample) code.line(`if (--${name}.left === 0) ${name}.take(${key});`);
    };
    const outer = this.emitting;
    this.emitting = place;
    inner();
    this.emitting = outer;
    code.line(`if (${isTimed}) ${watch}.lap(${outer});`);
  }

  /** What an operator does outside the loop may await, so it is the rank's base for that time. */
  private timedCalls(operator: Operator, { op }: Route, step: Step): Partial<Operator> {
    const { timeline } = this;
    if (!this.ownActivities.has(step)) {
      // Twins in one stage must not share an activity, or each would be charged for both.
      const twins = [...this.ownActivities.keys()].filter(({ name }) => name === step.name).length;
      const name = `${step.store ? "flush" : "run"} ${step.name}${twins ? `, ${twins + 1}` : ""}`;
      this.ownActivities.set(
        step,
        timeline.activity(this.id, step.store ? "merge" : "compute", name),
      );
    }
    const activity = this.ownActivities.get(step)!;
    const calls: Partial<Operator> = {};
    for (const call of ["settle", "end", "close"] as const) {
      const original = operator[call]?.bind(operator) as (
        ...args: unknown[]
      ) => Promise<void> | void;
      if (!original || (call === "settle" && op.kind === "probe")) continue;
      calls[call] = (...args: unknown[]) => {
        const outer = call === "close" ? this.coordinating : timeline.base;
        const restore = (): void => timeline.rebase(outer);
        timeline.rebase(activity);
        const result = original(...args);
        if (result instanceof Promise) result.then(restore, restore);
        else restore();
        return result;
      };
    }
    return calls;
  }
}
