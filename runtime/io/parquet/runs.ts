// Parquet's mix of repeated and bit-packed runs, in which levels and dictionary indexes are stored.

/** Fills `out` from `from` to `to` with the values packed at byte `at`. False if one reaches `limit`. */
function unpack(
  view: DataView,
  at: number,
  width: number,
  limit: number,
  out: Int32Array,
  from: number,
  to: number,
): boolean {
  const mask = (1 << width) - 1;
  // One load holds a whole value of up to 25 bits, at any bit of its first byte.
  const loadable = width > 25 ? 0 : ((view.byteLength - at - 4) * 8) / width;
  const quick = Math.min(to, from + loadable) | 0;
  /** Turns negative at a value that reaches the limit. */
  let excess = 0;
  let i = from;
  for (let bit = 0; i < quick; i++, bit += width) {
    const value = (view.getInt32(at + (bit >>> 3), true) >>> (bit & 7)) & mask;
    out[i] = value;
    excess |= limit - 1 - value;
  }
  for (; i < to; i++) {
    const value = packedAt(view, 8 * at + (i - from) * width, width);
    if (value >= limit) return false;
    out[i] = value;
  }
  return excess >= 0;
}

/** Touches no byte past the value's last. */
function packedAt(view: DataView, bit: number, width: number): number {
  let stored = 0;
  for (let at = Math.ceil((bit + width) / 8) - 1; 8 * at + 8 > bit; at--) {
    stored = stored * 256 + view.getUint8(at);
  }
  return Math.floor(stored / 2 ** (bit % 8)) % 2 ** width;
}

/** Fills `out` with values of `width` bits, each of which must be less than `limit`. */
export function decodeRuns(bytes: Buffer, width: number, limit: number, out: Int32Array): void {
  if (width > 32 || limit === 0) throw new Error("a page has indexes that its column cannot have");
  if (width === 0) return void out.fill(0);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 0, done = 0; done < out.length;) {
    let header = 0;
    for (let scale = 1, byte = 128; byte > 127; scale *= 128) {
      if (at >= bytes.length) throw new Error("a page has too few values");
      byte = bytes[at++];
      header += (byte & 127) * scale;
    }
    const isPacked = (header & 1) === 1;
    const count = isPacked ? (header - 1) * 4 : header / 2;
    const end = Math.min(out.length, done + count);
    let isSound: boolean;
    if (isPacked) {
      isSound = unpack(view, at, width, limit, out, done, end);
      at += (count / 8) * width;
    } else {
      const value = bytes.readUIntLE(at, (width + 7) >> 3);
      out.fill(value, done, end);
      isSound = value < limit;
      at += (width + 7) >> 3;
    }
    if (!isSound) throw new Error("a page has an index or a level that is too large");
    done = end;
  }
}

/** Whether the first `count` values are one run of `value`, as levels are where nothing is null. */
export function isOneRun(bytes: Buffer, value: number, count: number): boolean {
  let [at, header] = [0, 0];
  for (; at === 0 || bytes[at - 1] > 127; at++) header += (bytes[at] & 127) * 128 ** at;
  return header % 2 === 0 && header / 2 >= count && value < 256 && bytes[at] === value;
}
