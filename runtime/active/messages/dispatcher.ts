// The receiving side of one rank: decides when handlers may run, and runs them.
import type { Service } from "../../comm/comm.js";
import type { Delivery } from "../../comm/courier.js";
import { RunError } from "../../run-error.js";
import type { Host } from "../host.js";
import { type Code, CONTAINER_REMEDY, type Port } from "../roster.js";
import { needsIn } from "./format.js";
import { Inbox } from "./inbox.js";
import { Reader } from "./reader.js";

/** So that acknowledgements, urgent messages and the event loop do not wait for a long queue. */
const FRAMES_A_POLL = 16;

/** Works through one rank's inbox whenever the comm polls. */
export class Dispatcher implements Service {
  readonly inbox = new Inbox();
  handled = 0;
  /** Whether a handler is running. */
  handling = false;
  /** Whether the body is inside a send that waits for room. */
  stalled = false;
  private phase: number;
  /** From a barrier's end until the code that awaited it has run on, which no handler may precede. */
  private holding = false;
  /** While the event loop has its turn. */
  private resting = false;

  constructor(private readonly host: Host) {
    this.phase = host.comm.epoch;
  }

  isIdle(): boolean {
    return this.inbox.ready === 0 && this.host.courier.backlog.length === 0;
  }

  work(): void {
    if (!this.handling) this.host.asThisRank(() => this.serve());
  }

  /** For the body, between sends: runs what has arrived, and goes on until there is room. */
  relieve(): void {
    const { comm, courier, clock } = this.host;
    this.phase = comm.epoch;
    this.holding = false;
    comm.pollUrgently();
    if (!courier.isCongested) return;
    this.stalled = true;
    clock.startWaiting();
    try {
      while (courier.isCongested && (this.inbox.ready > 0 || comm.hasOwnMail || this.block())) {
        comm.pollUrgently();
      }
    } finally {
      this.stalled = false;
      clock.stopWaiting();
    }
  }

  /** Runs `work` as a handler: to completion, with nothing else in between. */
  exclusively<T>(work: () => T): T {
    const { post } = this.host;
    const { setting } = post;
    const outer = this.handling;
    this.handling = true;
    post.uninterrupted++;
    try {
      const result = work();
      post.enter(setting.epoch, setting.priority, setting.generation);
      return result;
    } finally {
      post.uninterrupted--;
      this.handling = outer;
    }
  }

  private block(): boolean {
    const { comm } = this.host;
    if (comm.transport.block()) return true;
    // A rank that shares the thread cannot go on until this one does. The backlog takes the rest.
    if (comm.transport.shared || comm.size === 1) return false;
    comm.pollUrgently();
    const message = `A rank stopped while rank ${comm.rank} waited to send. Does a handler call process.exit?`;
    throw comm.fail(new RunError("RANK_LOST", message));
  }

  private serve(): void {
    const { inbox, host } = this;
    const { comm, courier, post, triggers } = host;
    if (this.phase !== comm.epoch) this.hold();
    courier.drain();
    const mayRun = !this.holding && (comm.urgent || !this.resting);
    if (mayRun && (inbox.ready > 0 || triggers.isDue())) {
      host.clock.working(() =>
        this.exclusively(() => {
          triggers.fire();
          for (let left = FRAMES_A_POLL; left > 0 && inbox.ready > 0; left--)
            this.run(inbox.next());
        }),
      );
      this.rest();
      // Handling its own frames has made room.
      courier.drain();
    }
    post.flush();
    host.epochs.flush();
    // The answer that this rank waits for may be queued behind frames that it cannot run yet.
    if (inbox.early.length > 0 && host.isWaiting) {
      for (const delivery of inbox.early) courier.setAside(delivery);
    } else if (!courier.backlog.isSpilling) courier.resume();
    if (this.stalled) host.watchdog.look();
  }

  private hold(): void {
    this.phase = this.host.comm.epoch;
    if (this.holding) return;
    this.holding = true;
    setImmediate(() => {
      this.holding = false;
      this.host.comm.pollSoon();
    });
  }

  private rest(): void {
    const { comm } = this.host;
    if (this.resting) return;
    const turn = comm.transport.turn();
    if (!turn) return this.inbox.ready > 0 ? comm.pollSoon() : undefined;
    this.resting = true;
    void turn.then(() => {
      this.resting = false;
      comm.pollSoon();
    });
  }

  private run(delivery: Delivery): void {
    const { roster, post, epochs, wire, codec, courier, comm } = this.host;
    const { from, tag, bytes } = delivery;
    comm.trace?.handling(bytes);
    const generation = needsIn(tag);
    const reader = new Reader(from, wire.open(bytes), codec);
    if (reader.word() !== roster.digests[generation]) {
      const message =
        `Rank ${comm.rank} created ${roster.describe(generation)}, but got a message from rank ` +
        `${from}, which created something else. ${CONTAINER_REMEDY}`;
      throw comm.fail(new RunError("CONTAINER_MISMATCH", message));
    }
    while (!reader.isAtEnd) {
      const port = roster.objects[reader.word()].ports[reader.word()];
      const arity = reader.word();
      const count = reader.word();
      const key = reader.value<number>();
      const epoch = key < 0 ? undefined : epochs.join(key, from);
      post.enter(epoch, 0, generation);
      this.runAll(reader, port, arity, count);
      if (!epoch) continue;
      post.drainCaches();
      epochs.release(epoch);
    }
    courier.finish(delivery);
    comm.trace?.leave();
  }

  private runAll(reader: Reader, { receive, role }: Port, arity: number, count: number): void {
    let code: Code | undefined;
    try {
      code = reader.code();
      this.host.comm.trace?.calling(role, code, count);
      receive(reader, code!, arity, count);
    } catch (error) {
      throw this.host.fail(error, role, code);
    }
    this.handled += count;
  }
}
