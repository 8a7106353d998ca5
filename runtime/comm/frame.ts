import type { Parcel } from "../wire/wire.js";

export const enum Kind {
  /** For a channel's handler. Only these are counted and acknowledged. */
  Message,
  /** `tag` bytes that were sent on `channel` have been handled. */
  Ack,
  /** For a channel's handler at once, whatever the epoch or the budget. */
  Signal,
  /** A step of collective number `channel` in team `tag`. */
  Collective,
  Failure,
}

export interface Frame {
  readonly kind: Kind;
  readonly from: number;
  readonly channel: number;
  /** The number of barriers that the sender had passed. */
  readonly epoch: number;
  readonly tag: number;
  readonly parcel: Parcel;
  /** Set by a trace that counts this frame with the one before, so that the receiver's does too. */
  joinsBatch: boolean;
}

/** A bit of the kind's word. */
const JOINS_BATCH = 256;

/** Writes the header into the room at the front of the parcel, which has to be packed. */
export function encodeFrame(frame: Frame): Uint8Array {
  const { from, channel, epoch, tag } = frame;
  const bytes = frame.parcel as Uint8Array;
  const word = frame.kind + (frame.joinsBatch ? JOINS_BATCH : 0);
  new Int32Array(bytes.buffer, bytes.byteOffset, 4).set([word, from, channel, epoch]);
  new Float64Array(bytes.buffer, bytes.byteOffset + 16, 1)[0] = tag;
  return bytes;
}

/** Makes no view. A kind takes one byte, at whichever end of its word the machine puts it. */
export const kindOf = (parcel: Uint8Array): Kind => parcel[0] | parcel[3];

export function decodeFrame(parcel: Uint8Array): Frame {
  const [word, from, channel, epoch] = new Int32Array(parcel.buffer, parcel.byteOffset, 4);
  const tag = new Float64Array(parcel.buffer, parcel.byteOffset + 16, 1)[0];
  const joinsBatch = word >= JOINS_BATCH;
  return { kind: word % JOINS_BATCH, from, channel, epoch, tag, parcel, joinsBatch };
}
