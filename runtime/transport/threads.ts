// Ranks on threads of one process. Frames go over a port for each pair. Each rank has
// a counter in shared memory that senders raise, so that looking for a frame costs one load and a
// rank can sleep without returning to its event loop.
import { MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { timedTurns, type Transport } from "./transport.js";

/** What one thread needs to join a run. */
export interface Seat {
  readonly rank: number;
  /** By peer; none for itself. */
  readonly ports: ReadonlyArray<MessagePort | undefined>;
  readonly bells: Int32Array;
}

/** Counters sit a cache line apart. */
const STRIDE = 16;
const BLOCK_MS = 100;

export function makeSeats(size: number): Seat[] {
  const bells = new Int32Array(new SharedArrayBuffer(size * STRIDE * 4));
  const ports = Array.from({ length: size }, () => new Array<MessagePort | undefined>(size));
  for (let low = 0; low < size; low++) {
    for (let high = low + 1; high < size; high++) {
      ({ port1: ports[low][high], port2: ports[high][low] } = new MessageChannel());
    }
  }
  return ports.map((own, rank) => ({ rank, ports: own, bells }));
}

export class ThreadTransport implements Transport {
  readonly rank: number;
  readonly size: number;
  readonly copiesFrames = true;
  readonly turn = timedTurns();
  private readonly peers: MessagePort[];
  private readonly bell: number;
  /** The counter's value when every port was last found empty. */
  private heard = 0;
  private nextPeer = 0;
  private lost: Error | undefined;

  constructor(private readonly seat: Seat) {
    this.rank = seat.rank;
    this.size = seat.ports.length;
    this.peers = seat.ports.filter((port) => port !== undefined);
    this.bell = seat.rank * STRIDE;
  }

  send(to: number, frame: Uint8Array): void {
    // Copied, not transferred: once any buffer has been detached, V8 checks for that on every
    // typed-array access in the thread, which costs far more than the copy.
    this.seat.ports[to]!.postMessage(frame);
    this.ring(to);
  }

  receive(): Uint8Array | undefined {
    const rung = Atomics.load(this.seat.bells, this.bell);
    if (rung === this.heard) return undefined;
    for (let tried = 0; tried < this.peers.length; tried++) {
      const port = this.peers[this.nextPeer];
      this.nextPeer = (this.nextPeer + 1) % this.peers.length;
      // A null is `block` trying the port.
      for (let got; (got = receiveMessageOnPort(port));)
        if (got.message) return got.message as Uint8Array;
    }
    this.heard = rung;
    return undefined;
  }

  async wait(): Promise<void> {
    if (!this.lost) await Atomics.waitAsync(this.seat.bells, this.bell, this.heard).value;
    if (this.lost) throw this.lost;
  }

  block(): boolean {
    if (Atomics.wait(this.seat.bells, this.bell, this.heard, BLOCK_MS) !== "timed-out") return true;
    // News of a dead thread comes through the event loop, which is blocked. Its port tells sooner:
    // reading finds the port closed, and Node's `postMessage` returns true only on an open one.
    for (const port of this.peers) if ((port.postMessage(null) as unknown) !== true) return false;
    this.heard--;
    return true;
  }

  /** For the owner of the threads, who hears of their deaths. */
  lose(error: Error): void {
    this.lost ??= error;
    this.ring(this.rank);
  }

  close(): void {
    for (const port of this.peers) port.close();
    this.ring(this.rank);
  }

  private ring(rank: number): void {
    Atomics.add(this.seat.bells, rank * STRIDE, 1);
    Atomics.notify(this.seat.bells, rank * STRIDE);
  }
}
