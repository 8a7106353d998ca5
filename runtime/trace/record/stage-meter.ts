// Counts and times one stage on one rank, by wrapping its operators and loops.
import type { Op, Phase, Route } from "../../../src/plan/plan.js";
import type { Comm } from "../../comm/comm.js";
import type { Build } from "../../execute/chain.js";
import type { Code } from "../../execute/code.js";
import type { Loop } from "../../execute/generate-loop.js";
import type { Operator } from "../../execute/operator.js";
import type { Vector } from "../../wire/vector.js";
import type { Reading } from "../recorder.js";
import { KeySample } from "./key-sample.js";
import { routesIn, type Split } from "./outline.js";
import type { Activity, StageRecord, Step } from "./record.js";
import { BETWEEN_ROWS, Stopwatch } from "./stopwatch.js";
import type { Timeline } from "./timeline.js";

const MOST_KEY_SAMPLES = 64;

interface Metered {
  readonly step: Step;
  readonly stopwatch: Stopwatch;
  readonly place: number;
}

/** The step whose code is being written. */
interface Emitting {
  readonly place: number;
  /** An expression for the rows that it has passed on, if that takes no counter of their own. */
  readonly passed: string | undefined;
}

/** A loop that ends early does so inside row `i`. */
const LOOP: Emitting = { place: BETWEEN_ROWS, passed: "Math.min(i + 1, to) - from" };

/** An expression for the rows that an operator makes of `rows`, where that is known beforehand. */
function passedBy(op: Op, rows: string, { facts }: Code): string | undefined {
  if (["map", "index", "side"].includes(op.kind)) return rows;
  const times = op.kind === "flatMap" && facts.fewPartsOf(op.f);
  return times ? `${times} * (${rows})` : undefined;
}

function emitCounter(code: Code): string {
  const rows = code.fresh("rows");
  code.setUp.push(`let ${rows} = 0;`);
  code.line(`${rows}++;`);
  return rows;
}

function lapWriter(code: Code, stopwatch: Stopwatch): (place: number) => void {
  const [watch, isTimed] = [code.bind("stopwatch", stopwatch), code.fresh("isTimed")];
  code.setUp.push(`const ${isTimed} = ${code.bind("isOn", stopwatch.isOn)}[0] === 1;`);
  return (place) => code.line(`if (${isTimed}) ${watch}.lap(${place});`);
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
  private emitting = LOOP;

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
        emit: (code, ...rest) =>
          this.emit(code, metered, route.op, () => operator.emit(code, ...rest)),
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

  wrapLoop([first]: readonly Route[], generate: (layout: Vector) => Loop): Loop | undefined {
    if (!first) return undefined;
    const { record, timeline } = this;
    const { step, stopwatch } = this.metered[this.routes.indexOf(first)];
    let loop: Loop;
    let hasLaps: boolean | undefined;
    // Even laps that are skipped slow a fast loop down, so they are in a second version of it.
    const versions: Loop[] = [];
    const renew = (rows: Vector): void => {
      hasLaps = stopwatch.needsLaps;
      loop = versions[Number(hasLaps)] ??= generate(rows);
    };
    if (step.parent < 0) {
      // It lasts until the cursor is asked again, so that a batch takes two readings of the clock.
      return (rows, from, to, fail) => {
        timeline.alternate(stopwatch.activity);
        record.rows += to - from;
        stopwatch.beginSlice(to - from);
        if (hasLaps !== stopwatch.needsLaps) renew(rows);
        loop(rows, from, to, fail);
      };
    }
    return (rows, from, to, fail) => {
      timeline.enter(stopwatch.activity);
      stopwatch.beginSlice(to - from);
      try {
        if (hasLaps !== stopwatch.needsLaps) renew(rows);
        loop(rows, from, to, fail);
      } finally {
        timeline.leave();
      }
    };
  }

  reading({ name, bytes }: Partial<Split>): Reading {
    const { base, record, timeline } = this;
    const started = timeline.now();
    timeline.rebase(base);
    return {
      next: () => timeline.alternate(base),
      end(isWhole) {
        timeline.rebase(base);
        if (isWhole) record.bytesRead += bytes ?? 0;
        const micros = timeline.now() - started;
        if (name && micros > (record.slowestPart?.micros ?? 0))
          record.slowestPart = { name: name(), micros };
      },
    };
  }

  /** As the stage ends. */
  release(): void {
    this.keySamples.forEach((sample) => sample.unwatch());
  }

  finishRecord(): StageRecord {
    for (const stopwatch of this.stopwatches.values()) stopwatch.apportion();
    for (const [step, activity] of this.ownActivities) step.ownMicros = activity.micros;
    return this.record;
  }

  private emit(code: Code, metered: Metered, op: Op, inner: () => void): void {
    const { step, stopwatch, place } = metered;
    const outer = this.emitting;
    const rows = outer.passed ?? emitCounter(code);
    code.tearDown.push(`${code.bind("counts", stopwatch.counts)}[${place}] += ${rows};`);
    code.watchKeys = (keys) => this.keySample(step)?.watch(keys);
    const lap = stopwatch.needsLaps ? lapWriter(code, stopwatch) : undefined;
    lap?.(place);
    this.emitting = { place, passed: passedBy(op, rows, code) };
    inner();
    this.emitting = outer;
    lap?.(outer.place);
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
