// Counts and times one stage on one rank, by wrapping its operators, loops and cursors.
import type { Phase, Route } from "../../../src/plan/plan.js";
import type { Comm } from "../../comm/comm.js";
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

export class StageMeter {
  /** What the rank is taken to be doing in this stage unless it says otherwise. */
  readonly base: Activity;
  readonly coordinating: Activity;
  /** The store whose operator is being made, and so owns the channels that are opened. */
  building: string | undefined;
  readonly keySamples = new Map<string | Step, KeySample>();
  private readonly metered: Metered[];
  private readonly stopwatches = new Map<string, Stopwatch>();
  private readonly ownActivities = new Map<Step, Activity>();
  private routes: Route[] = [];
  private emitting = BETWEEN_ROWS;

  constructor(
    readonly id: number,
    readonly record: StageRecord,
    private readonly timeline: Timeline,
    private readonly comm: Comm,
  ) {
    this.base =
      record.kind === "spmd"
        ? timeline.activity(id, "compute", record.input)
        : timeline.activity(id, "read", `read ${record.input}`);
    this.coordinating = timeline.activity(id, "other", "coordinate");
    this.metered = record.steps.map((step) => {
      const stopwatch =
        this.stopwatches.get(step.loop) ??
        new Stopwatch(
          timeline,
          timeline.activity(id, "compute", step.loop),
          record.steps.filter(({ loop }) => loop === step.loop),
        );
      this.stopwatches.set(step.loop, stopwatch);
      return { step, stopwatch, place: stopwatch.steps.indexOf(step) };
    });
  }

  /** A body that runs the same pipeline again has a new plan for it. */
  follow(phase: Phase): void {
    this.routes = routesIn(phase.routes);
  }

  /** For a container's name, or a step that fills a store. Undefined once there are too many. */
  keySample(of: string | Step): KeySample | undefined {
    const { keySamples } = this;
    const known = keySamples.get(of);
    if (known || keySamples.size === MOST_KEY_SAMPLES) return known;
    const target = typeof of === "string" ? of : of.store!;
    return keySamples.set(of, new KeySample(this.id, target, this.comm)).get(of);
  }

  wrapBuild(build: Build): Build {
    return (route, ...rest) => {
      const metered = this.metered[this.routes.indexOf(route)];
      this.building = metered.step.store;
      const operator = build(route, ...rest);
      this.building = undefined;
      const activity = this.ownActivityOf(metered.step);
      const { store } = metered.step;
      const settle = operator.settle?.bind(operator);
      // A new object, so that the calls that the operator makes on itself are not intercepted.
      const wrapped: { [Call in keyof Required<Operator>]: Operator[Call] } = {
        emit: (code, ...rest) => this.emit(code, metered, () => operator.emit(code, ...rest)),
        begin: operator.begin?.bind(operator),
        isFull: operator.isFull?.bind(operator),
        postpone: operator.postpone?.bind(operator),
        // A store's settling is part of the loop before it.
        settle: store ? settle : this.charged(settle, activity),
        end: this.charged(operator.end?.bind(operator), activity),
        close: this.charged(operator.close?.bind(operator), activity, this.coordinating),
      };
      return wrapped;
    };
  }

  wrapLoop([first]: readonly Route[], loop: Loop): Loop {
    if (!first) return loop;
    const { timeline } = this;
    const { step, stopwatch } = this.metered[this.routes.indexOf(first)];
    if (step.parent < 0) {
      // It lasts until the cursor is asked again, so that a batch takes two readings of the clock.
      return (rows, from, to, fail) => {
        timeline.alternate(stopwatch.activity);
        stopwatch.beginSlice(to - from);
        loop(rows, from, to, fail);
      };
    }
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
    const { base, record, timeline } = this;
    const started = timeline.now();
    // The bytes of a part that is left early, as by `take`, are not counted.
    const finish = (): void => void (record.bytesRead += split?.bytes ?? 0);
    const arrive = (rows: Vector | undefined): void => {
      timeline.wake();
      if (rows) record.rows += rows.length;
      else finish();
    };
    return {
      next() {
        timeline.alternate(base);
        const rows = cursor.next();
        if (rows instanceof Promise) rows.then(arrive, () => {});
        else if (rows) record.rows += rows.length;
        else finish();
        return rows;
      },
      locate: (index) => cursor.locate?.(index),
      close() {
        timeline.rebase(base);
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
    code.setUp.push(
      `let ${rows} = 0;`,
      `const ${isTimed} = ${code.bind("isOn", stopwatch.isOn)}[0] === 1;`,
    );
    code.tearDown.push(`${code.bind("counts", stopwatch.counts)}[${place}] += ${rows};`);
    code.line(`${rows}++;`);
    code.line(`if (${isTimed}) ${watch}.lap(${place});`);
    code.onKey = (keys, index) => {
      const sample = this.keySample(step);
      if (!sample) return;
      const [left, name] = [code.fresh("left"), code.bind("sample", sample)];
      code.setUp.push(`let ${left} = ${name}.left;`);
      code.tearDown.push(`${name}.left = ${left};`);
      // V8 does not inline a proxy. Inlined, this would crowd out what runs for every row.
      const take = new Proxy((at: number) => sample.take(keys.keyAt(at)), {});
      code.line(`if (--${left} === 0) ${left} = ${code.bind("take", take)}(${index}) | 0;`);
    };
    const outer = this.emitting;
    this.emitting = place;
    inner();
    this.emitting = outer;
    code.line(`if (${isTimed}) ${watch}.lap(${outer});`);
  }

  private ownActivityOf(step: Step): Activity {
    const { ownActivities, timeline } = this;
    if (!ownActivities.has(step)) {
      // Twins in one stage must not share an activity, or each would be charged for both.
      const twins = [...ownActivities.keys()].filter(({ name }) => name === step.name).length;
      const name = `${step.store ? "flush" : "run"} ${step.name}${twins ? `, ${twins + 1}` : ""}`;
      ownActivities.set(step, timeline.activity(this.id, step.store ? "merge" : "compute", name));
    }
    return ownActivities.get(step)!;
  }

  /** What an operator does outside the loop may await, so it is the rank's base for that time. */
  private charged<Args extends unknown[]>(
    call: ((...args: Args) => Promise<void> | void) | undefined,
    activity: Activity,
    afterwards?: Activity,
  ): typeof call {
    const { timeline } = this;
    if (!call) return undefined;
    return (...args) => {
      const outer = afterwards ?? timeline.base;
      timeline.rebase(activity);
      const result = call(...args);
      if (result === undefined) timeline.rebase(outer);
      else {
        const restore = (): void => timeline.rebase(outer);
        Promise.resolve(result).then(restore, restore);
      }
      return result;
    };
  }
}
