// A cell is 8 bytes: the address of its text, then its length times 256 plus its tag.
// The input ends in a line end and is followed by zeros, so wide loads need no bounds check.
// V8 spills registers around any call in a loop, so the hot loops make none: they note what is
// unusual, and a second loop deals with it.

export const NULL: u32 = 1;
export const FALSE: u32 = 2;
export const TRUE: u32 = 3;
export const NUMBER: u32 = 4;
export const TEXT: u32 = 5;
export const QUOTED: u32 = 6;
export const ARRAY: u32 = 7;
export const OBJECT: u32 = 8;
const WIDE: u32 = 128;

/** Sixteen bytes each of ones, zeros and ones, so that a load at some offset masks any length. */
export const BYTE_MASKS = memory.data<i64>([-1, -1, 0, 0, -1, -1], 16);

export const LF: u8 = 0x0a;
export const CR: u8 = 0x0d;
export const SPACE: u8 = 0x20;
export const TAB: u8 = 0x09;

/** Where text goes that differs from the input, because it had escapes. */
let scratch: usize = 0;
let stopped: usize = 0;
let declined: bool = false;

export function begin(scratchStart: usize): void {
  scratch = scratchStart;
}

export function stoppedAt(): usize {
  return stopped;
}

export function hasDeclined(): bool {
  return declined;
}

@inline export function stop(at: usize, unsure: bool): void {
  stopped = at;
  declined = unsure;
}

@inline export function scratchTop(): usize {
  return scratch;
}

@inline export function emit(byte: u32): void {
  store<u8>(scratch++, byte);
}

@inline export function setCell(cell: usize, start: usize, end: usize, tag: u32): void {
  store<u32>(cell, start);
  store<u32>(cell, (u32(end - start) << 8) | tag, 4);
}

@inline export function startOf(cell: usize): usize {
  return load<u32>(cell);
}

@inline export function lengthOf(cell: usize): u32 {
  return load<u32>(cell, 4) >> 8;
}

@inline export function isLineEnd(byte: u8): bool {
  return byte == LF || byte == CR;
}

@inline export function pastLineEnd(at: usize): usize {
  if (load<u8>(at) == LF) return at + 1;
  if (load<u8>(at, 1) == LF) return at + 2;
  return load<u16>(at, 1) == 0x0a0d ? at + 3 : at + 1;
}

/** A bit for each of the 64 bytes at `at` that equals the lanes of `mark`. */
@inline export function bitsOf(at: usize, mark: v128): u64 {
  return joinBits(
    i8x16.eq(v128.load(at), mark), i8x16.eq(v128.load(at, 16), mark),
    i8x16.eq(v128.load(at, 32), mark), i8x16.eq(v128.load(at, 48), mark),
  );
}

@inline export function bitsOfEither(at: usize, a: v128, b: v128): u64 {
  return joinBits(
    isEither(v128.load(at), a, b), isEither(v128.load(at, 16), a, b),
    isEither(v128.load(at, 32), a, b), isEither(v128.load(at, 48), a, b),
  );
}

@inline function isEither(bytes: v128, a: v128, b: v128): v128 {
  return v128.or(i8x16.eq(bytes, a), i8x16.eq(bytes, b));
}

@inline function joinBits(a: v128, b: v128, c: v128, d: v128): u64 {
  const low = u32(i8x16.bitmask(a) | (i8x16.bitmask(b) << 16));
  return u64(low) | (u64(u32(i8x16.bitmask(c) | (i8x16.bitmask(d) << 16))) << 32);
}

/** The first `length` bytes at `at`, and no more than 8. */
@inline export function prefixOf(at: usize, length: u32): u64 {
  return load<u64>(at) & load<u64>(BYTE_MASKS + 16 - min(length, 8));
}

@inline export function sameBytes(a: usize, b: usize, length: u32): bool {
  for (let done: u32 = 0; done < length; done += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(a + done), v128.load(b + done)));
    if (differing) return done + u32(ctz(differing)) >= length;
  }
  return true;
}

/** Marks the cells that are not all ASCII. */
export function markWide(cells: usize, count: u32): void {
  for (let cell = cells, last = cells + count * 8; cell < last; cell += 8) {
    const start = startOf(cell);
    const length = lengthOf(cell);
    for (let done: u32 = 0; done < length; done += 16) {
      const wide = i8x16.bitmask(v128.load(start + done));
      if (!wide) continue;
      if (done + u32(ctz(wide)) < length) store<u32>(cell, load<u32>(cell, 4) | WIDE, 4);
      break;
    }
  }
}
