// Tagged messages of any length on one communicator, in order for each pair of ranks. No call waits,
// because MPI waits by spinning. MPI moves data only while it is called, so `poll` has to be.
import { Queue } from "../queue.js";
import type { Mpi } from "./calls.js";
import { Requests } from "./requests.js";

/** The least `MPI_TAG_UB` that the standard allows. It marks a piece that more will follow. */
const PIECE_TAG = 32767;
export const TAGS = PIECE_TAG;
/** Counts are C ints. */
const PIECE_BYTES = 2 ** 26;
const ANY_TAG = -1;
/** More than either family's `MPI_Status` has. */
const STATUS_WORDS = 8;
/** A fast sender must not keep a rank from handling what it has. */
const MESSAGES_A_POLL = 1024;

export interface Message {
  readonly peer: number;
  readonly tag: number;
  readonly bytes: Uint8Array;
}

interface Transfer extends Message {
  done: boolean;
}

function joined(pieces: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0));
  pieces.forEach((piece, at) => whole.set(piece, at * PIECE_BYTES));
  return whole;
}

export class Link {
  readonly arrived = new Queue<Message>();
  private readonly requests: Requests<Transfer>;
  /** By sender, in the order sent. MPI matches in that order, but may finish in another. */
  private readonly incoming = new Map<number, Queue<Transfer>>();
  private readonly pieces = new Map<number, Uint8Array[]>();
  private readonly status = new Int32Array(STATUS_WORDS);
  private readonly answer = new Int32Array(1);

  constructor(
    private readonly mpi: Mpi,
    private readonly communicator: number,
  ) {
    this.requests = new Requests(mpi);
  }

  /** Whether a transfer is under way, in either direction. */
  get isBusy(): boolean {
    return this.requests.length > 0;
  }

  /** `bytes` must not be changed afterwards. */
  send(peer: number, tag: number, bytes: Uint8Array): void {
    for (; bytes.length > PIECE_BYTES; bytes = bytes.subarray(PIECE_BYTES)) {
      this.begin(this.mpi.Isend, peer, PIECE_TAG, bytes.subarray(0, PIECE_BYTES));
    }
    this.begin(this.mpi.Isend, peer, tag, bytes);
  }

  /** Adds to `arrived`. Tells whether anything moved. */
  poll(): boolean {
    let matched = 0;
    // A probe that finds nothing lets MPI read the network, which only the next one shows.
    while (matched < MESSAGES_A_POLL && (this.match() || this.match())) matched++;
    if (!this.requests.test()) return matched > 0;
    for (const [peer, transfers] of this.incoming) {
      while (transfers.peek()?.done) this.deliver(transfers.shift()!);
      if (transfers.length === 0) this.incoming.delete(peer);
    }
    return true;
  }

  /** One thread has the communicator, so the receive gets the very message that the probe saw. */
  private match(): boolean {
    const { mpi, status, answer } = this;
    const { anySource, byte, sourceWord } = mpi.abi;
    mpi.Iprobe(anySource, ANY_TAG, this.communicator, answer, status);
    if (answer[0] === 0) return false;
    mpi.Get_count(status, byte, answer);
    const peer = status[sourceWord];
    const bytes = new Uint8Array(Buffer.allocUnsafeSlow(answer[0]).buffer);
    if (!this.incoming.has(peer)) this.incoming.set(peer, new Queue());
    this.incoming.get(peer)!.push(this.begin(mpi.Irecv, peer, status[sourceWord + 1], bytes));
    return true;
  }

  private begin(call: Mpi["Isend"], peer: number, tag: number, given: Uint8Array): Transfer {
    // V8 keeps a small array among the objects that it moves, until its buffer is asked for.
    const bytes = new Uint8Array(given.buffer, given.byteOffset, given.length);
    const transfer = { peer, tag, bytes, done: false };
    call(bytes, bytes.length, this.mpi.abi.byte, peer, tag, this.communicator, this.requests.next);
    this.requests.add(transfer);
    return transfer;
  }

  private deliver(message: Message): void {
    const { peer, tag, bytes } = message;
    const earlier = this.pieces.get(peer);
    if (tag === PIECE_TAG) return void this.pieces.set(peer, [...(earlier ?? []), bytes]);
    this.pieces.delete(peer);
    this.arrived.push(earlier ? { peer, tag, bytes: joined([...earlier, bytes]) } : message);
  }
}
