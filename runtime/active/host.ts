// All that one rank keeps while it runs an spmd body. The objects that users see are thin layers over it.
import { Handler } from "../../src/handler.js";
import { barrier } from "../comm/collectives.js";
import type { Comm } from "../comm/comm.js";
import { Courier } from "../comm/courier.js";
import { Collective, entering } from "../comm/tree.js";
import { blame } from "../execute/blame.js";
import type { Context } from "../execute/context.js";
import type { execute } from "../execute/execute.js";
import { absorb, seededRandom } from "../random.js";
import { RunError } from "../run-error.js";
import { projectClasses } from "../shipping/index.js";
import { Wire } from "../wire/wire.js";
import { Clock } from "./clock.js";
import { Codec } from "./code/codec.js";
import type { Commons } from "./code/commons.js";
import type { Uncompiled } from "./code/uncompiled.js";
import { Phases } from "./collections/phases.js";
import { Callbacks } from "./messages/callbacks.js";
import { Calls } from "./messages/calls.js";
import { Dispatcher } from "./messages/dispatcher.js";
import { Epochs } from "./messages/epochs.js";
import { MAX_OBJECTS } from "./messages/format.js";
import { Post } from "./messages/post.js";
import { misuse, NotFinished } from "./misuse.js";
import { Roster, type Shared } from "./roster.js";
import { Triggers } from "./triggers.js";
import { Watchdog } from "./watchdog.js";

/** How one body is to be run. */
export interface Terms {
  readonly context: Context;
  readonly execute: typeof execute;
  /** Tells this body from others in the same run. */
  readonly stage: number;
  readonly seed: number;
  readonly commons: Commons;
  readonly uncompiled: Uncompiled | undefined;
}

const UNTIL = "until";

/** Joins the parts, and keeps track of what the body waits for. */
export class Host {
  readonly comm: Comm;
  readonly roster = new Roster();
  readonly clock = new Clock();
  /** For frames of messages, which hold only plain data and are always packed. */
  readonly wire: Wire;
  readonly codec: Codec;
  readonly dispatcher: Dispatcher;
  readonly courier: Courier;
  readonly post: Post;
  readonly epochs: Epochs;
  readonly triggers = new Triggers(this);
  readonly phases = new Phases(this);
  readonly watchdog: Watchdog;
  readonly calls: Calls;
  readonly callbacks: Callbacks;
  readonly random: () => number;
  barriers = 0;
  /** A pipeline may work for long without a frame, and all ranks are known to be in it. */
  inPipeline = false;
  /** What each promise that was given to the body waits for. */
  private readonly waits = new Set<{ readonly what: string }>();
  private collectives = 0;
  private lastSettled: Promise<unknown> = Promise.resolve();

  /** Collective. */
  constructor(readonly terms: Terms) {
    const { context, commons, uncompiled } = terms;
    const comm = (this.comm = context.comm);
    const classes = uncompiled?.classes ?? projectClasses;
    this.wire = new Wire({ columnar: context.fast, packs: true });
    this.codec = new Codec({ roster: this.roster, classes, commons, uncompiled });
    const dispatcher = (this.dispatcher = new Dispatcher(this));
    this.courier = new Courier(comm, (delivery) => dispatcher.inbox.add(delivery));
    this.post = new Post(comm, this.courier, this.wire, this.codec, () => dispatcher.relieve());
    this.epochs = new Epochs(comm, this.wire);
    this.watchdog = new Watchdog(this);
    this.calls = new Calls(this);
    this.callbacks = new Callbacks(this);
    this.random = seededRandom(absorb(absorb(0, terms.seed), comm.rank));
    comm.service = dispatcher;
    comm.transport.shared?.lend(() => this.asThisRank(() => comm.pollUrgently()));
  }

  get isWaiting(): boolean {
    return this.waits.size + this.calls.unanswered > 0 || this.dispatcher.stalled;
  }

  get isHopeful(): boolean {
    return [...this.waits].some(({ what }) => what === UNTIL);
  }

  describeWaits(): string {
    const all = new Set([...this.waits].map(({ what }) => what));
    if (this.calls.unanswered > 0) all.add("the answer to a call");
    if (this.dispatcher.stalled) all.add("room to send");
    const [early] = this.dispatcher.inbox.early;
    const held = early
      ? `, and holds messages from rank ${early.from}, which has created more containers`
      : "";
    const stranded = this.phases.stranded();
    const unclaimed = stranded ? `, and holds ${stranded}` : "";
    return `waits for ${[...all].slice(0, 4).join(" and ")}${held}${unclaimed}`;
  }

  /** Gives a new shared object its id. */
  enrol(object: Shared, kind: string, detail: string): number {
    const { roster, post } = this;
    this.expectBody(kind);
    if (roster.objects.length === MAX_OBJECTS - 1) {
      throw misuse(
        "BAD_ARGUMENT",
        `${kind}: one body can create ${MAX_OBJECTS} objects. Reuse them.`,
      );
    }
    const face = this.terms.uncompiled?.faceOf(object) ?? object;
    const id = roster.add(object, face, kind + detail);
    post.enter(post.setting.epoch, post.setting.priority, id + 1);
    this.dispatcher.inbox.admit(id + 1);
    this.comm.pollSoon();
    return id;
  }

  faceOf<T extends Shared>(object: T): T {
    return this.roster.faces[object.id] as T;
  }

  /** Wraps every way into users' code. */
  asThisRank<T>(work: () => T): T {
    this.comm.trace?.wake();
    return this.terms.uncompiled ? this.terms.uncompiled.as(this.roster, work) : work();
  }

  /** For what every rank has to do at the same point of its body. */
  expectBody(name: string): void {
    if (this.post.closed) {
      throw misuse(
        "BODY_ENDED",
        `${name} was called after the spmd job had ended. Await it in the body.`,
      );
    }
    if (!this.dispatcher.handling) return;
    throw misuse(
      "COLLECTIVE_IN_HANDLER",
      `${name} is for all ranks to call together, so a handler cannot call it. Call it in the body.`,
    );
  }

  /**
   * A promise for the body. If the work fails, so does the run, and the promise never settles: the
   * body can neither go on alone nor leave a rejection unhandled.
   */
  waitFor<T>(what: string, promise: Promise<T>): Promise<T> {
    const wait = { what };
    this.waits.add(wait);
    this.comm.trace?.waiting("messages", promise);
    this.watchdog.keepAlive();
    this.comm.pollSoon();
    return new Promise((resolve) => {
      promise.then(
        (value) => (this.waits.delete(wait), resolve(value)),
        (error: unknown) => this.fail(error, what),
      );
    });
  }

  until(done: () => boolean): Promise<void> {
    const ask = (): boolean => this.dispatcher.exclusively(() => this.blaming(UNTIL, done, done));
    return this.waitFor(
      UNTIL,
      this.comm.until(() => !this.dispatcher.handling && this.asThisRank(ask)),
    );
  }

  /** The id of the team of a shared object, or of all ranks. */
  teamId(object?: Shared): number {
    return this.terms.stage * MAX_OBJECTS + (object?.id ?? 0) + 1;
  }

  /** The next collective of all ranks. It is numbered at the call, so that several can overlap. */
  enterCollective(name: string, words = `entered ${name}`): Collective {
    this.expectBody(name);
    const everyone = { id: this.teamId(), place: this.comm.rank };
    const claims = [entering(words), ...this.roster.claims()];
    return new Collective(this.comm, everyone, this.collectives++, claims, this.codec);
  }

  /**
   * Collective: a barrier, and then `work` before any later message. Such calls take turns, so
   * `work` may use the comm's own collectives.
   */
  settled<T>(name: string, work: () => T | Promise<T>, words?: string): Promise<T> {
    const meeting = this.enterCollective(name, words);
    const result = this.lastSettled.then(async () => {
      await meeting.up(0, () => 0);
      await this.barrier();
      const value = await work();
      // What a quicker rank sends next has to wait until this one is done too.
      this.comm.epoch++;
      return value;
    });
    this.lastSettled = result;
    return this.waitFor(name, result);
  }

  /** Only inside the `work` of `settled`. */
  async barrier(): Promise<void> {
    this.triggers.setInBarrier(true);
    this.clock.startWaiting();
    await barrier(this.comm);
    this.clock.stopWaiting();
    this.triggers.setInBarrier(false);
    this.barriers++;
    this.phases.expectDelivered();
  }

  /** Only inside the `work` of `settled`. */
  step(name: string): Collective {
    const { comm } = this;
    const claims = [entering(`entered ${name}`)];
    const everyone = { id: 0, place: comm.rank };
    return new Collective(comm, everyone, comm.nextCollective(), claims, this.codec);
  }

  /** Ends the run because users' code threw. */
  fail(thrown: unknown, role: string, code?: unknown): RunError {
    const handler = new Handler(role, code);
    const where = `\n  on rank ${this.comm.rank}`;
    if (thrown instanceof NotFinished) {
      const message =
        `The function given to ${role}${handler.location ? ` at ${handler.location}` : ""} ` +
        "returned a promise, but it has to run to completion: nothing would wait for what follows " +
        `an await. Send a further message instead, or await in the body.${where}`;
      return this.comm.fail(new RunError("ASYNC_HANDLER", message));
    }
    const error = blame(thrown, handler);
    if (error !== thrown) error.message += where;
    return this.comm.fail(error);
  }

  blaming<T>(role: string, code: unknown, work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw this.fail(error, role, code);
    }
  }

  close(): void {
    const { comm } = this;
    this.post.closed = true;
    comm.service = undefined;
    comm.transport.shared?.lend(() => comm.pollUrgently());
    this.triggers.stop();
    for (const part of [this.courier, this.epochs, this.watchdog]) part.close();
    this.terms.uncompiled?.leave();
  }
}
