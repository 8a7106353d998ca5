// The tracing of one run, as its driver sees it.
import { writeSync } from "node:fs";
import { basename } from "node:path";
import type { Comm } from "../comm/comm.js";
import type { RunOptions } from "../driver/options.js";
import { displayPath, reasonOf } from "../io/files/file-errors.js";
import { launcher } from "../launcher.js";
import type { RunError } from "../run-error.js";
import type { Engine } from "../tracer.js";
import { isoTime, SAME_CLOCK } from "./gather/clock.js";
import { Collector } from "./gather/collector.js";
import { type Listener, tap, tell } from "./gather/tap.js";
import type { Failure, Trace } from "./gather/trace.js";
import { onInterruption } from "./interruption.js";
import { phaseFilter, PHASES_EXPECTED } from "./phase-filter.js";
import type { Presentation } from "./presentation.js";
import { RankRecorder } from "./record/rank-recorder.js";
import { monotonicMicros } from "./record/timeline.js";
import type { TraceOrders } from "./recorder.js";
import { TraceFolder } from "./write/folder.js";

/** How long ranks get to answer after a failure. One that does not is stuck in a handler, or lost. */
const PATIENCE_MS = 700;

const programName = (): string => basename(process.argv[1] ?? "").replace(/^-?$/, "program");

function failureOf(error: unknown): Failure {
  const { code = "INTERNAL" } = Object(error) as Partial<Failure>;
  return { code, message: reasonOf(error) };
}

export interface Request {
  /** Of the ranks in this thread: rank 0's, or in a simulation all. */
  readonly comms: readonly Comm[];
  readonly orders: TraceOrders;
  readonly options: Pick<RunOptions, "trace" | "onNotice">;
  /** `performance.now()` at the call of `run`. */
  readonly askedAt: number;
  readonly present: (trace: Trace) => Presentation;
  /** Called once the files of a run that succeeded are written. */
  readonly onWritten: () => void;
}

export class Tracing {
  private readonly comm: Comm;
  private readonly isSimulated: boolean;
  private readonly folder: TraceFolder | undefined;
  private readonly collector: Collector;
  private readonly recorders: RankRecorder[];
  private readonly started: number;
  private readonly startedAt: Date;
  private readonly listen: () => void;
  private readonly forget: () => void;
  private failure: Failure | undefined;
  /** Set by a failure, so that the wait for the records is not counted. */
  private ended: number | undefined;

  constructor(
    engine: Engine,
    private readonly request: Request,
  ) {
    const { comms, orders, askedAt } = request;
    this.comm = comms[0];
    const elapsedMs = performance.now() - askedAt;
    this.started = monotonicMicros() - elapsedMs * 1000;
    this.startedAt = new Date(Date.now() - elapsedMs);
    const { directory, phases } = orders;
    if (phases !== undefined && !phaseFilter(phases)) {
      const message = `trace: phases must be ${PHASES_EXPECTED}, but is ${JSON.stringify(phases)}.`;
      throw new engine.RunError("BAD_ARGUMENT", message);
    }
    this.isSimulated = comms.length > 1;
    this.folder = directory === undefined ? undefined : new TraceFolder(engine, directory);
    this.collector = new Collector(this.comm.size, orders.maxEvents);
    this.recorders = comms.map((comm) => new RankRecorder(engine, comm, orders, this.isSimulated));
    [this.listen] = comms.map((comm, rank) => tap(comm, this.recorders[rank], this.listener));
    this.forget = onInterruption((message) => this.rescue(message));
  }

  /** Before the comm is closed: gets the rest of the other ranks' records. Never rejects. */
  async gather(failure: RunError | undefined): Promise<void> {
    this.failure = failure;
    const { collector } = this;
    if (!this.failure) {
      const isWhole = (): boolean => collector.missing("last").length === 0;
      // The result is there already. A rank that is lost now only leaves a gap in the trace.
      return this.comm.until(isWhole, "ranks").catch(() => {});
    }
    this.recorders[0].stop();
    this.ended = monotonicMicros();
    for (const pause = this.ask(true); !pause.next().done;) {
      await new Promise((resolve) => setTimeout(resolve, 1));
    }
  }

  /** Last of all. A trace that cannot be written is a notice, so that the run's outcome is not lost. */
  write(error?: unknown): void {
    this.forget();
    for (const recorder of this.recorders) recorder.stop();
    this.deliver(this.failure ?? (error === undefined ? undefined : failureOf(error)));
  }

  private readonly listener: Listener = {
    hear: (from, message) => {
      if (message.say === "record")
        this.collector.take(from, message.shipment, message.clock, message.occasion);
      else if (message.say === "ping")
        tell(this.comm, from, { ...message, say: "pong", answered: monotonicMicros() });
    },
  };

  /** Asks the other ranks for their records, and yields whenever the caller should pause. */
  private *ask(isLast: boolean): Generator<void> {
    const { comm, collector } = this;
    const deadline = performance.now() + PATIENCE_MS;
    try {
      for (const rank of collector.reopen()) tell(comm, rank, { say: "ask", isLast });
      for (this.listen(); collector.missing("asked", "last").length > 0; this.listen()) {
        if (performance.now() > deadline) return;
        yield;
      }
    } catch {
      // The transport is broken, so what has arrived is all that there will be.
    }
  }

  /** Writes the trace so far without leaving the thread. If the run goes on, its own trace replaces that. */
  private rescue(message: string): void {
    const nobody = new Int32Array(new SharedArrayBuffer(4));
    if (!this.isSimulated) {
      for (const pause = this.ask(false); !pause.next().done;) Atomics.wait(nobody, 0, 0, 1);
      this.comm.pollSoon();
    }
    this.deliver(this.failure ?? { code: "INTERRUPTED", message });
  }

  private traceOf(failure: Failure | undefined): Trace {
    const ended = this.ended ?? monotonicMicros();
    this.recorders.forEach((recorder, rank) =>
      this.collector.take(rank, recorder.drain(), SAME_CLOCK, "last"),
    );
    const ranks = this.collector.ranks(this.started);
    const ends = ranks.map(({ record, toRunTime }) => (record ? toRunTime(record.until) : 0));
    return {
      program: programName(),
      startedAt: isoTime(this.startedAt),
      micros: ends.reduce((a, b) => Math.max(a, b), Math.ceil(ended - this.started)),
      isSimulated: this.isSimulated,
      failure: failure && { code: failure.code, message: failure.message },
      phaseFilter: this.request.orders.phases,
      ranks,
    };
  }

  private deliver(failure: Failure | undefined): void {
    const { folder } = this;
    const { orders, options } = this.request;
    const notice = options.onNotice ?? ((text) => writeSync(2, `rankflow: ${text}\n`));
    const presentation = this.request.present(this.traceOf(failure));
    launcher.onProgress?.(undefined);
    if (launcher.trace?.stats) writeSync(2, presentation.stats());
    if (!folder) return;
    let place: string;
    try {
      place = folder.write(presentation.files());
    } catch (error) {
      return void notice(
        `The trace could not be written to ${orders.directory}: ${reasonOf(error)}`,
      );
    }
    if (!failure) this.request.onWritten();
    // Whoever gave the flag cannot know which of the script's runs got which folder.
    if (options.trace === undefined)
      notice(`The trace is in ${displayPath(place)}. Open its report.html.`);
  }
}
