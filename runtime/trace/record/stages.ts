// Which stage and phase a rank is in, and a meter for each stage that it has been in.
import type { Phase, Spmd, Stage } from "../../../src/plan/plan.js";
import type { Context } from "../../execute/context.js";
import type { Engine } from "../../tracer.js";
import { outlineOf } from "./outline.js";
import type { Activity, PhaseEvent } from "./record.js";
import { StageMeter } from "./stage-meter.js";
import type { Timeline } from "./timeline.js";

/** A body can run any number of different pipelines. Those past this count as the body's own time. */
const MOST_STAGES = 200;

/** A stage while it runs. */
export interface Visit {
  readonly meter: StageMeter;
  readonly context: Context;
  readonly stage: Phase | Spmd;
  readonly outer: Activity;
  since: number;
}

export interface PhaseListener {
  begun(number: number): void;
  ended(event: PhaseEvent): void;
}

export class Stages {
  /** How many have begun. */
  phases = 0;
  readonly meters = new Map<string, StageMeter>();
  private readonly known = new WeakMap<Stage, StageMeter | undefined>();
  /** A stage of the run's plan, and then those of a pipeline that its body runs. */
  private readonly visits: Visit[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly timeline: Timeline,
    private readonly listener: PhaseListener,
  ) {}

  get innermost(): StageMeter | undefined {
    return this.visits.at(-1)?.meter;
  }

  get outermost(): StageMeter | undefined {
    return this.visits[0]?.meter;
  }

  get pipeline(): Visit | undefined {
    return this.timeline.inBody ? undefined : this.visits.at(-1);
  }

  begin(context: Context, stage: Stage): void {
    if (stage.kind === "loop") return;
    const meter = this.meterOf(context, stage);
    if (!meter) return;
    const { timeline, visits } = this;
    const since = timeline.cut();
    if (visits.length === 0) this.listener.begun(++this.phases);
    if (stage.kind === "forAll") meter.follow(stage);
    if (meter.record.runs++ === 0) meter.record.began = Math.round(since);
    visits.push({ meter, context, stage, outer: timeline.base, since });
    timeline.inBody = stage.kind === "spmd";
    timeline.rebase(meter.base);
  }

  end(stage: Stage): void {
    const { timeline, visits } = this;
    const visit = visits.at(-1);
    if (visit?.stage !== stage) return;
    visit.meter.release();
    timeline.rebase(visit.outer);
    this.listener.ended(this.phaseOf(visit, timeline.cut()));
    visits.pop();
    timeline.inBody = visits.length > 0;
  }

  /** Only in a body. */
  nextPhase(): void {
    const [body] = this.visits;
    const now = this.timeline.cut();
    this.listener.ended(this.phaseOf(body, now));
    body.since = now;
    this.listener.begun(++this.phases);
  }

  openPhases(now: number): PhaseEvent[] {
    return this.visits.map((visit) => this.phaseOf(visit, now));
  }

  private meterOf({ plan, comm }: Context, stage: Phase | Spmd): StageMeter | undefined {
    const { known, meters } = this;
    if (known.has(stage)) return known.get(stage);
    const outline = outlineOf(this.engine, plan, stage);
    const isNested = this.visits.length > 0;
    const key = isNested ? JSON.stringify(outline) : String(meters.size);
    if (!meters.has(key) && (!isNested || meters.size < MOST_STAGES))
      meters.set(key, new StageMeter(meters.size, outline, this.timeline, comm));
    return known.set(stage, meters.get(key)).get(stage);
  }

  private phaseOf(visit: Visit, now: number): PhaseEvent {
    const [at, end] = [Math.round(visit.since), Math.round(now)];
    const isNested = visit !== this.visits[0];
    return { type: "phase", at, end, number: this.phases, stage: visit.meter.id, isNested };
  }
}
