import { aligned } from "./header.js";

/** Where typed lanes are made. Each has to be filled whole. */
export interface Room {
  integers(length: number): Int32Array;
  floats(length: number): Float64Array;
}

export const fresh: Room = {
  integers: (length) => new Int32Array(length),
  floats: (length) => new Float64Array(length),
};

const BYTES = 2 ** 20;

let buffer: ArrayBuffer | undefined;
let used = 0;

/** The offset of this many bytes, or -1. */
function claim(bytes: number): number {
  if (used + bytes > BYTES) return -1;
  buffer ??= new ArrayBuffer(BYTES);
  const at = used;
  used += aligned(bytes);
  return at;
}

const reused: Room = {
  integers(length) {
    const at = claim(4 * length);
    return at < 0 ? fresh.integers(length) : new Int32Array(buffer!, at, length);
  },
  floats(length) {
    const at = claim(8 * length);
    return at < 0 ? fresh.floats(length) : new Float64Array(buffer!, at, length);
  },
};

/**
 * For lanes that are packed at once: they last until the next call. New ones would cost page faults,
 * and V8 collects its whole heap whenever some megabytes of buffers have been made.
 */
export function scratch(): Room {
  used = 0;
  return reused;
}

const LEAST_LENT_BYTES = 2 ** 12;
/** A copy of a frame takes the rest of its buffer along, so that is at most one part in this many. */
const SLACK_DIVISOR = 16;

let lent = new ArrayBuffer(0);

/** For a frame that is copied at once: it lasts until the next call. A shuffle's are of about one size. */
export function lentBytes(length: number): Buffer {
  if (length < LEAST_LENT_BYTES || length > BYTES) return Buffer.allocUnsafeSlow(length);
  const slack = lent.byteLength - length;
  if (slack < 0 || slack > length / SLACK_DIVISOR)
    lent = Buffer.allocUnsafeSlow(Math.floor(length + length / SLACK_DIVISOR / 2)).buffer;
  return Buffer.from(lent, 0, length);
}
