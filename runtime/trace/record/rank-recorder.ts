// Turns what the engine tells a `Recorder` into one rank's record.
import { availableParallelism, hostname } from "node:os";
import { storeLabel } from "../../../src/plan/labels.js";
import type { Phase, Route, Stage, StoreId } from "../../../src/plan/plan.js";
import { describeHandler } from "../../../src/remote.js";
import type { Comm } from "../../comm/comm.js";
import { type Frame, Kind } from "../../comm/frame.js";
import type { Build } from "../../execute/chain.js";
import type { Context } from "../../execute/context.js";
import type { Loop } from "../../execute/generate-loop.js";
import type { Engine } from "../../tracer.js";
import type { Vector } from "../../wire/vector.js";
import type { Parcel } from "../../wire/wire.js";
import { phaseFilter } from "../phase-filter.js";
import type { Balancing, Reading, Recorder, Recording, TraceOrders, Wait } from "../recorder.js";
import { EventLog } from "./event-log.js";
import { MemoryWatch } from "./memory-watch.js";
import { located, splitOf } from "./outline.js";
import type { Activity, Cause, Shipment, TraceEvent } from "./record.js";
import { Stages } from "./stages.js";
import { Timeline } from "./timeline.js";
import { Traffic } from "./traffic.js";
import { uninlined } from "./uninlined.js";
import { UserRecorder } from "./user-events.js";

const thread = globalThis as Recording;

function cpuMicros(): number {
  const { user, system } = process.cpuUsage();
  return user + system;
}

export class RankRecorder implements Recorder {
  readonly timeline: Timeline;
  readonly user: UserRecorder;
  readonly memory: MemoryWatch;
  /** Set on ranks that have to send their record. */
  onFinish: ((failed: boolean) => Promise<void>) | undefined;
  readonly received = uninlined(this.enterFrame.bind(this));
  readonly leave = uninlined((): void => this.timeline.leave());
  private log: EventLog;
  private readonly traffic = new Traffic();
  private readonly stages: Stages;
  private readonly queued = new WeakMap<Parcel, Cause>();
  private readonly handlers = new Map<unknown, Map<string, Activity>>();
  private readonly cpuBefore = cpuMicros();
  private readonly add = (event: TraceEvent): void => this.log.add(event);
  private sealed: string | undefined;
  /** Whether no handler has been named since `handling`. */
  private isOpeningFrame = false;
  private balancings = 0;

  constructor(
    private readonly engine: Engine,
    private readonly comm: Comm,
    private readonly orders: TraceOrders,
    sharesThread: boolean,
  ) {
    this.log = new EventLog(orders.maxEvents);
    const filter = orders.phases === undefined ? undefined : phaseFilter(orders.phases);
    this.memory = new MemoryWatch(!sharesThread || comm.rank === 0);
    this.timeline = new Timeline({
      sharesThread,
      onWake: () => void (thread.rankflowRecorder = this),
    });
    this.stages = new Stages(engine, this.timeline, {
      begun: (number) => this.setDetailed(filter?.(number) ?? true),
      ended: (event) => {
        if (this.isDetailed) this.log.add(event);
        this.memory.sampleIfDue(event.end);
      },
    });
    this.setDetailed(!filter);
    this.user = new UserRecorder(this.timeline, () => (this.isDetailed ? this.add : undefined));
    this.timeline.wake();
    comm.trace = this;
  }

  opened(channel: number): void {
    const store = this.sealed ?? this.stages.innermost?.building;
    const { inBody } = this.timeline;
    const purpose = store ?? (inBody ? "active messages" : "input");
    this.traffic.open(channel, purpose, store !== undefined, inBody);
  }

  sent(to: number, frame: Frame): void {
    const { kind, channel, parcel } = frame;
    if (kind !== Kind.Message && kind !== Kind.Collective) return;
    const bytes = this.engine.bytesIn(parcel);
    const ledger = kind === Kind.Message ? this.traffic.on(channel) : undefined;
    const purpose = ledger?.purpose ?? this.sealed ?? "collectives";
    const sent = this.stages.innermost?.record.sent;
    this.traffic.count(to, bytes);
    if (sent && to !== this.comm.rank) sent[purpose] = (sent[purpose] ?? 0) + bytes;
    if (!ledger || (to === this.comm.rank && !ledger.isActive)) return;
    const now = this.timeline.now();
    frame.joinsBatch = ledger.join(to, bytes, now, this.timeline.cutAt);
    if (frame.joinsBatch) return;
    const batch = ledger.begin(to, bytes, now);
    if (this.isDetailed) this.log.add(batch);
  }

  waiting(why: Wait, until: Promise<unknown>): void {
    this.timeline.waiting(why, until);
  }

  async finish(failed: boolean): Promise<void> {
    await this.onFinish?.(failed);
  }

  begin(context: Context, stage: Stage): void {
    this.stages.begin(context, stage);
  }

  end(stage: Stage): void {
    this.stages.end(stage);
    this.sealed = undefined;
  }

  metered(build: Build): Build {
    return this.stages.pipeline?.meter.wrapBuild(build) ?? build;
  }

  timed(routes: readonly Route[], generate: (layout: Vector) => Loop): Loop | undefined {
    return this.stages.pipeline?.meter.wrapLoop(routes, generate);
  }

  reading(index: number): Reading | undefined {
    const visit = this.stages.pipeline;
    return visit?.meter.reading(splitOf(visit.context, visit.stage as Phase, index) ?? {});
  }

  sealing(store: StoreId): void {
    const { timeline } = this;
    const { pipeline } = this.stages;
    if (!pipeline) return;
    this.sealed = storeLabel(pipeline.context.plan, store);
    timeline.rebase(timeline.activity(pipeline.meter.id, "merge", `complete ${this.sealed}`));
  }

  spilling(bytes: number): void {
    const { timeline } = this;
    const meter = this.stages.innermost;
    this.memory.spilled += bytes;
    if (meter) meter.record.bytesSpilled += bytes;
    timeline.enter(timeline.activity(timeline.base.stage, "spill", "spill to disk"));
  }

  wake(): void {
    this.timeline.wake();
  }

  handling(parcel: Parcel): void {
    this.timeline.enter(this.stages.outermost?.coordinating, this.queued.get(parcel));
    this.isOpeningFrame = true;
  }

  calling(role: string, code: unknown, count: number): void {
    const { handlers, timeline } = this;
    const site = describeHandler(code);
    const byRole = handlers.get(site) ?? handlers.set(site, new Map()).get(site)!;
    const stage = this.stages.outermost!.id;
    let activity = byRole.get(role);
    if (activity?.stage !== stage) {
      activity = timeline.activity(stage, "compute", located(role, site?.location));
      byRole.set(role, activity);
    }
    activity.messages += count;
    timeline.become(activity, this.isOpeningFrame);
    this.isOpeningFrame = false;
  }

  touched(container: string, key: unknown): void {
    const sample = this.stages.outermost?.keySample(container);
    if (sample && --sample.left === 0) sample.left = sample.take(key);
  }

  nextPhase(): void {
    this.stages.nextPhase();
  }

  balanced({ balancer, before, after, moved }: Balancing): void {
    const at = Math.round(this.timeline.now());
    const place = { at, step: ++this.balancings, phase: this.stages.phases };
    this.log.add({ type: "balance", ...place, balancer, before, after, moved });
  }

  /** The record is only lent, unless the recorder has stopped. */
  drain(): Shipment {
    const { timeline, stages, log } = this;
    const until = Math.round(timeline.cut());
    const meters = [...stages.meters.values()];
    this.log = new EventLog(this.orders.maxEvents);
    const record = {
      host: hostname(),
      pid: process.pid,
      cores: availableParallelism(),
      cpu: cpuMicros() - this.cpuBefore,
      origin: timeline.origin,
      until,
      phases: stages.phases,
      openPhases: this.isDetailed ? stages.openPhases(until) : [],
      activities: timeline.activities,
      stretches: timeline.slicer.profile.stretches,
      stages: meters.map((meter) => meter.finishRecord()),
      traffic: this.traffic.totals(),
      hotKeys: meters.flatMap(({ keySamples }) => [...keySamples.values()].map((s) => s.hotKeys())),
      memory: this.memory.samples,
      user: this.user.totals(),
    };
    return { record, events: log.events(), dropped: log.dropped };
  }

  stop(): void {
    this.timeline.stop();
    this.memory.sample(this.timeline.now());
    if (thread.rankflowRecorder === this) thread.rankflowRecorder = undefined;
  }

  private enterFrame({ from, channel, parcel, joinsBatch }: Frame, keeps?: boolean): void {
    const { timeline } = this;
    const ledger = this.traffic.on(channel);
    const isLinked = ledger && !joinsBatch && (from !== this.comm.rank || ledger.isActive);
    const cause = isLinked
      ? { from, link: ledger.linkFrom(from), bytes: this.engine.bytesIn(parcel) }
      : undefined;
    if (keeps) {
      if (cause) this.queued.set(parcel, cause);
      timeline.enter(undefined);
    } else if (ledger?.isForStore) {
      const { stage } = timeline.base;
      if (ledger.receiving?.stage !== stage)
        ledger.receiving = timeline.activity(stage, "merge", `receive for ${ledger.purpose}`);
      timeline.enter(ledger.receiving, cause);
    } else timeline.enter(this.stages.innermost?.coordinating, cause);
  }

  private get isDetailed(): boolean {
    return this.timeline.slicer.sink !== undefined;
  }

  private setDetailed(isWanted: boolean): void {
    this.timeline.slicer.sink = isWanted && this.orders.maxEvents > 0 ? this.add : undefined;
  }
}
