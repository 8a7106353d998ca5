// The entry point of the thread that asks a rank's peers on other nodes for a sign of life.
import { workerData } from "node:worker_threads";
import { RunError } from "../run-error.js";
import { Board, Stage } from "./board.js";
import { callsOf } from "./calls.js";
import { nameOf } from "./join.js";
import { abort } from "./leave.js";
import { loadLibrary } from "./library.js";
import { Link } from "./link.js";
import { sleep } from "./poller.js";
import { GRACE_MS, report } from "./report.js";
import { linkLost, type WatchOrders } from "./watch.js";

const enum Tag {
  Ping,
  Pong,
  /** To rank 0, with the rank that is silent. */
  Cut,
}

/** Time is counted in ticks and not read from a clock, so a job that was suspended goes on. */
const TICK_MS = 50;
const ROUNDS_IN_TIMEOUT = 10;

const { library, communicator, roll, words } = workerData as WatchOrders;
const { rank, nodeOf, timeoutMs } = roll;
const board = new Board(words);
const mpi = callsOf(loadLibrary(undefined, library));
const link = new Link(mpi, communicator);
const patience = Math.ceil(timeoutMs / TICK_MS);
const round = Math.ceil(patience / ROUNDS_IN_TIMEOUT);
/** For each peer that owes an answer, the tick at which it was asked. */
const asked = new Map<number, number>();
let failure: { readonly error: RunError; readonly endsAt: number } | undefined;
let now = 0;

function send(to: number, tag: Tag, about = 0): void {
  if (board.stage !== Stage.Running) return;
  board.count(1);
  link.send(to, tag, new Uint8Array(Int32Array.of(about).buffer));
}

/** Rank 0's script gets the first chance to report it, then rank 0's watcher, then the others. */
function fail(error: RunError): void {
  failure ??= { error, endsAt: now + (rank === 0 ? GRACE_MS / 2 : GRACE_MS) / TICK_MS };
}

function noteCut(asker: number, silent: number): void {
  if (failure) return;
  fail(linkLost(roll, asker, silent));
  if (rank === 0) board.noteCut(asker, silent);
  else send(0, Tag.Cut, silent);
}

function tick(): void {
  link.poll();
  for (let message; (message = link.arrived.shift());) {
    const { peer, tag, bytes } = message;
    board.count(-1);
    if (tag === Tag.Ping) send(peer, Tag.Pong);
    else if (tag === Tag.Pong) asked.delete(peer);
    else noteCut(peer, new Int32Array(bytes.buffer)[0]);
  }
  for (const [peer, since] of asked) if (now - since >= patience) noteCut(rank, peer);
  if (now % round !== 0) return;
  nodeOf.forEach((node, peer) => {
    if (node === nodeOf[rank] || !board.isPeer(peer) || asked.has(peer)) return;
    asked.set(peer, now);
    send(peer, Tag.Ping);
  });
}

const blocked = (): RunError =>
  new RunError(
    "LINK_LOST",
    `MPI has kept ${nameOf(roll, rank)} waiting for ${timeoutMs / 1000} s in a call that should ` +
      "return at once. A node or a link is down. If it is only slow, raise RANKFLOW_MPI_TIMEOUT.",
  );

for (let lockedOut = 0; board.stage !== Stage.Finished && now < (failure?.endsAt ?? Infinity);) {
  now++;
  if (!board.lock(TICK_MS)) {
    if (++lockedOut >= patience) fail(blocked());
    continue;
  }
  lockedOut = 0;
  try {
    if ((board.stage as Stage) !== Stage.Finished) tick();
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    fail(error);
  } finally {
    board.unlock();
  }
  sleep(TICK_MS);
}

if (failure && board.stage !== Stage.Finished) {
  report(failure.error);
  abort(mpi, 1, () => board.lock(TICK_MS));
}
