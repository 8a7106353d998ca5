// Turns a hang into an error. While rank 0 waits, it asks every rank, down the tree, what it waits
// for and how many frames it has moved. If all wait, no frame is in flight, and the counts stay the
// same from one wave to the next, nothing can ever happen again.
import type { Channel } from "../comm/comm.js";
import { childrenOf, parentOf } from "../comm/tree.js";
import { RunError } from "../run-error.js";
import type { Host } from "./host.js";
import { ownTimers, watchOutsideWork } from "./outside-work.js";

const PERIOD_MS = 100;
const STILL_WAVES = 3;
const SHOWN = 6;
/** A thread that only answers waves is idle for nearly all of the time between them. */
const BUSY_SHARE = 0.5;

const enum Direction {
  Down,
  Up,
}

/** About the ranks under one node of the tree. */
interface Report {
  readonly sent: number;
  readonly received: number;
  readonly busy: boolean;
  readonly triggers: boolean;
  /** Whether one waits in `until`, which a time trigger may end. */
  readonly hopeful: boolean;
  readonly waits: ReadonlyArray<{ what: string; first: number; count: number }>;
}

function merged(left: Report, right: Report): Report {
  const waits = new Map<string, Report["waits"][number]>();
  for (const { what, first, count } of [...left.waits, ...right.waits]) {
    const known = waits.get(what) ?? { first, count: 0 };
    waits.set(what, { what, first: Math.min(first, known.first), count: count + known.count });
  }
  return {
    sent: left.sent + right.sent,
    received: left.received + right.received,
    busy: left.busy || right.busy,
    triggers: left.triggers || right.triggers,
    hopeful: left.hopeful || right.hopeful,
    waits: [...waits.values()].sort((a, b) => a.first - b.first).slice(0, SHOWN),
  };
}

function deadlock({ waits }: Report): RunError {
  const lines = waits.map(({ what, first, count }) => {
    return `  rank ${first}${count > 1 ? ` and ${count - 1} more` : ""}: ${what}`;
  });
  const remedy =
    "Check that all members enter a collective, that ranks enter those of different groups in " +
    "one order, and that no rank waits for a message to a container before creating it.";
  const headline = "Every rank is waiting, and no message is on its way.";
  return new RunError("DEADLOCK", [headline, ...lines, remedy].join("\n"));
}

/** One rank's part in the waves. */
export class Watchdog {
  private readonly channel: Channel;
  private readonly children: readonly number[];
  private readonly timer: NodeJS.Timeout | undefined;
  private readonly hasOutsideWork = watchOutsideWork();
  /** Its own frames, which are no sign of life. */
  private sent = 0;
  private received = 0;
  private wave: { report: Report; missing: number } | undefined;
  private lastWave = performance.now();
  private lastCount = -1;
  private stillWaves = 0;
  private loopTimes = performance.eventLoopUtilization();

  /** Collective. */
  constructor(private readonly host: Host) {
    const { comm, wire } = host;
    this.children = childrenOf(comm.rank, comm.size);
    this.channel = comm.open(() => {}, {
      onSignal: (parcel, direction) => {
        this.received++;
        if (direction === Direction.Down) this.startWave();
        else this.add(wire.open(parcel)[0][0] as Report);
      },
    });
    if (comm.rank !== 0) return;
    ownTimers.add((this.timer = setInterval(() => this.tick(), PERIOD_MS).unref()));
  }

  /** A process in which nothing else is pending would otherwise end before the error is found. */
  keepAlive(): void {
    this.timer?.ref();
  }

  /** Starts a wave if it is time for one. */
  look(): void {
    const { comm } = this.host;
    if (comm.rank !== 0 || this.wave || performance.now() - this.lastWave < PERIOD_MS / 2) return;
    this.lastWave = performance.now();
    // A wave among other frames would change a seeded schedule.
    if (comm.transport.shared && !comm.transport.shared.isQuiet()) return;
    if (this.host.isWaiting) this.startWave();
    else this.stillWaves = 0;
  }

  close(): void {
    this.channel.close();
    clearInterval(this.timer);
    ownTimers.delete(this.timer!);
  }

  private tick(): void {
    const { host } = this;
    // What `until` waits for may have been changed by a timer or a promise.
    host.comm.pollSoon();
    if (host.isWaiting) this.look();
    else this.timer!.unref();
  }

  private startWave(): void {
    const { comm, triggers, wire } = this.host;
    const report = {
      sent: comm.traffic.framesSent - this.sent,
      received: comm.traffic.framesReceived - this.received,
      busy: this.isBusy(),
      triggers: triggers.count > 0,
      hopeful: this.host.isHopeful,
      waits: [{ what: this.host.describeWaits(), first: comm.rank, count: 1 }],
    };
    this.wave = { report, missing: this.children.length };
    this.sent += this.children.length;
    for (const child of this.children) this.channel.signal(child, wire.seal([]), Direction.Down);
    this.finishIfWhole();
  }

  private isBusy(): boolean {
    const { comm, dispatcher, post, isWaiting, inPipeline, terms } = this.host;
    const { utilization } = performance.eventLoopUtilization(this.loopTimes);
    this.loopTimes = performance.eventLoopUtilization();
    if (!isWaiting || inPipeline || dispatcher.inbox.ready > 0 || post.bytes > 0) return true;
    if (dispatcher.stalled) return false;
    // The body may have left a promise pending and gone on to other things.
    const isComputing = comm.urgent || (!terms.context.untimed && utilization > BUSY_SHARE);
    return isComputing || this.hasOutsideWork();
  }

  private add(report: Report): void {
    this.wave = { report: merged(this.wave!.report, report), missing: this.wave!.missing - 1 };
    this.finishIfWhole();
  }

  private finishIfWhole(): void {
    const { report, missing } = this.wave!;
    if (missing > 0) return;
    this.wave = undefined;
    const { comm, wire } = this.host;
    if (comm.rank !== 0) {
      this.sent++;
      return this.channel.signal(parentOf(comm.rank), wire.seal([[report]]), Direction.Up);
    }
    const mayWake = report.busy || (report.triggers && report.hopeful);
    const isStill = !mayWake && report.sent === report.received && report.sent === this.lastCount;
    this.lastCount = report.sent;
    this.stillWaves = isStill ? this.stillWaves + 1 : 0;
    if (this.stillWaves >= STILL_WAVES) comm.fail(deadlock(report));
  }
}
