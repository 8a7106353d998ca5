// One process's part in an MPI job, for as long as it lives. Runs come and go inside it, and may
// overlap: each has an MPI tag of its own. Rank 0's orders start and end them.
import { asRunError } from "../comm/failure.js";
import { childrenOf, parentOf } from "../comm/tree.js";
import { RunError } from "../run-error.js";
import { routed } from "../transport/routed.js";
import { layoutOf } from "../transport/routes.js";
import type { Transport } from "../transport/transport.js";
import { Board, Stage } from "./board.js";
import type { Mpi } from "./calls.js";
import type { Joined, Roll } from "./join.js";
import { abort, finalize } from "./leave.js";
import { Link, type Message, TAGS } from "./link.js";
import { decodeNotice, encodeNotice, type Notice, type Order, type Start } from "./notices.js";
import { Poller } from "./poller.js";
import { type Carrier, Session } from "./session.js";
import { linkLost, startWatching } from "./watch.js";

const NOTICE_TAG = 0;
/** Tags are few, so runs take them in turn. */
const RUN_TAGS = TAGS - 1;
export const tagOf = (run: number): number => 1 + (run % RUN_TAGS);

/** What differs between rank 0 and the others. */
export interface Role {
  onStart(start: Start, transport: Transport | undefined): void;
  /** The job cannot go on. Called once. */
  onBreak(error: RunError): void;
  onFinish(): void;
}

export class World implements Carrier {
  readonly roll: Roll;
  readonly rank: number;
  readonly size: number;
  readonly sessions = new Map<number, Session>();
  readonly poller: Poller;
  /** Why no run can succeed any more. */
  broken: RunError | undefined;
  /** Whether MPI itself can no longer be relied on. */
  isCutOff = false;
  /** The calls that wait for answers: from which children, and the sum so far. */
  readonly calls = new Map<number, { missing: Set<number>; balance: number }>();
  /** On rank 0, the sum of the latest call that all have answered. */
  lastBalance = 0;
  /** On rank 0, by rank: the latest check that it has answered. */
  readonly lastChecks: number[] = [];
  private readonly mpi: Mpi;
  private readonly link: Link;
  private readonly board: Board;
  private readonly children: readonly number[];
  /** Frames that overtook the order to start their run. */
  private early: Message[] = [];
  private latestRun = -1;
  private balance = 0;

  constructor(
    private readonly joined: Joined,
    private readonly role: Role,
  ) {
    ({ mpi: this.mpi, roll: this.roll } = joined);
    this.rank = this.roll.rank;
    this.size = this.roll.nodeOf.length;
    this.children = childrenOf(this.rank, this.size).toReversed();
    this.link = new Link(this.mpi, this.mpi.abi.world);
    this.board = Board.make(this.size);
    for (const peer of [parentOf(this.rank), ...this.children]) this.board.notePeer(peer);
    if (this.roll.hosts.length > 1) startWatching(joined, this.board);
    this.poller = new Poller(
      () => this.poll(),
      () => this.link.isBusy,
    );
  }

  send(to: number, tag: number, frame: Uint8Array): void {
    this.balance++;
    this.transmit(to, tag, frame);
  }

  poll(): void {
    const { link, board } = this;
    if (this.callMpi(() => link.poll())) this.poller.stir();
    for (let message; (message = link.arrived.shift());) {
      if (message.tag === NOTICE_TAG) this.hear(decodeNotice(message.bytes), message.peer);
      else {
        this.balance--;
        this.deliver(message);
      }
    }
    const { cut } = board;
    if (cut && !this.isCutOff) this.cutOff(linkLost(this.roll, ...cut));
  }

  doze(): void {
    this.poller.doze();
  }

  /** Passes the order on to this rank's children, and carries it out. */
  obey(order: Order): void {
    for (const child of this.children) this.transmit(child, NOTICE_TAG, encodeNotice(order));
    switch (order.kind) {
      case "start":
        return this.start(order);
      case "end":
        return this.end(tagOf(order.run));
      case "check":
        if (this.rank !== 0) this.send(0, NOTICE_TAG, encodeNotice({ ...order, kind: "back" }));
        return;
      case "call":
        for (const tag of this.sessions.keys()) this.end(tag);
        this.board.enter(Stage.Draining);
        this.calls.set(order.call, {
          missing: new Set(this.children),
          balance: this.balance + this.board.balance,
        });
        return this.answerIfWhole(order.call);
      case "finish":
        return this.role.onFinish();
    }
  }

  /** Fails every run here, and on rank 0. */
  break(error: RunError): void {
    if (this.broken) return;
    this.broken = error;
    for (const session of this.sessions.values()) session.end(error);
    if (this.rank !== 0 && this.board.stage === Stage.Running) {
      const { code, message } = error;
      this.send(0, NOTICE_TAG, encodeNotice({ kind: "lost", code, message }));
    }
    this.role.onBreak(error);
  }

  /** Collective, once every message has been received. */
  finalize(): void {
    finalize(this.joined, () => {
      while (this.link.isBusy && !this.isCutOff) this.doze();
      this.board.enter(Stage.Finished);
    });
  }

  /** Has the launcher kill every process of the job. */
  abort(status: number): void {
    abort(this.mpi, status, () => this.board.lock());
  }

  private callMpi<T>(call: () => T): T | undefined {
    if (this.isCutOff || this.board.stage === Stage.Finished) return undefined;
    let failure: unknown;
    this.board.lock();
    try {
      return call();
    } catch (error) {
      failure = error;
    } finally {
      this.board.unlock();
    }
    this.cutOff(asRunError(failure));
    return undefined;
  }

  private cutOff(error: RunError): void {
    this.isCutOff = true;
    this.break(error);
  }

  private transmit(to: number, tag: number, bytes: Uint8Array): void {
    this.board.notePeer(to);
    this.callMpi(() => this.link.send(to, tag, bytes));
    this.poller.stir();
  }

  private hear(notice: Notice, from: number): void {
    if (notice.kind === "lost") {
      this.balance--;
      this.break(new RunError(notice.code, notice.message));
    } else if (notice.kind === "back") {
      this.balance--;
      this.lastChecks[from] = notice.check;
    } else if (notice.kind === "answer") {
      const call = this.calls.get(notice.call)!;
      call.missing.delete(from);
      call.balance += notice.balance;
      this.answerIfWhole(notice.call);
    } else this.obey(notice);
  }

  private answerIfWhole(call: number): void {
    const { missing, balance } = this.calls.get(call)!;
    if (missing.size > 0) return;
    this.calls.delete(call);
    if (this.rank === 0) return void (this.lastBalance = balance);
    this.transmit(parentOf(this.rank), NOTICE_TAG, encodeNotice({ kind: "answer", call, balance }));
  }

  private start(start: Start): void {
    const { run, size, routing } = start;
    this.latestRun = run;
    if (this.rank >= size) return this.role.onStart(start, undefined);
    const session = new Session(this, tagOf(run), size);
    this.sessions.set(session.tag, session);
    if (this.broken) session.end(this.broken);
    const { nodeOf, hosts } = this.roll;
    const transport = routed(session, layoutOf(nodeOf.slice(0, size), routing, hosts));
    this.role.onStart(start, transport);
    for (const message of this.early.splice(0)) this.deliver(message);
  }

  private end(tag: number): void {
    this.sessions.get(tag)?.end(new RunError("ABORTED", "The run has ended."));
    this.sessions.delete(tag);
  }

  private deliver(message: Message): void {
    const session = this.sessions.get(message.tag);
    if (session) return session.deliver(message.bytes);
    const ahead = (message.tag - tagOf(this.latestRun + 1) + RUN_TAGS) % RUN_TAGS;
    if (ahead < RUN_TAGS / 2) this.early.push(message);
  }
}
