// Lists the delimiters and line ends that are outside quotes, 64 bytes at a time: a bit for each.
import { CR, LF, SPACE, bitsOf, bitsOfEither, isLineEnd } from "./cells";

/** Written by ../csv/fast.ts. A character that the dialect lacks is -1. */
@unmanaged export class Table {
  delimiter: i32;
  quote: i32;
  commentStart: i32;
  trimsStart: i32;
  trimsEnd: i32;
  skipsBlankRows: i32;
  least: u32;
  most: u32;
  /** The address of every delimiter and line end. */
  marks: usize;
  /** Where in `marks` the line ends of the latest stretch are. */
  ends: usize;
  /** Where in `marks` each row starts. */
  rowMarks: usize;
}

/** What one block leaves to the next. */
export let marksTop: usize = 0;
let inside: u64 = 0;
let afterClosing: u64 = 0;
let textStart: usize = 0;
/** The address of the first text after a closing quote. No mark past it can be trusted. */
export let fault: usize = 0;

export function startMarks(table: Table, from: usize): void {
  marksTop = table.marks;
  inside = afterClosing = 0;
  textStart = from;
  fault = usize.MAX_VALUE;
}

/** Sets the bits from each odd bit that is set up to before the next. */
@inline function spans(bits: u64): u64 {
  let parity = bits ^ (bits << 1);
  parity ^= parity << 2;
  parity ^= parity << 4;
  parity ^= parity << 8;
  parity ^= parity << 16;
  return parity ^ (parity << 32);
}

@inline function startsCell(table: Table, at: usize): bool {
  let before = at;
  if (table.trimsStart) while (before > textStart && load<u8>(before - 1) == SPACE) before--;
  return before == textStart || i32(load<u8>(before - 1)) == table.delimiter || isLineEnd(load<u8>(before - 1));
}

/** The bytes of a block that are inside quotes. */
@inline function quotedBytes(table: Table, block: usize, allQuotes: u64, separators: u64): u64 {
  let quotes = allQuotes;
  let mayOpen = separators << 1;
  while (true) {
    const quoted = spans(quotes) ^ inside;
    const closing = quotes & ~quoted;
    const pastClosing = (closing << 1) | afterClosing;
    const doubtful = quotes & quoted & ~(mayOpen | pastClosing);
    if (!doubtful) {
      const stray = pastClosing & ~(separators | quotes);
      if (stray) fault = min(fault, block + usize(ctz(stray)));
      inside = u64(i64(quoted) >> 63);
      afterClosing = closing >> 63;
      return quoted;
    }
    // A quote within an unquoted cell is a character.
    const first = doubtful & -doubtful;
    if (startsCell(table, block + usize(ctz(first)))) mayOpen |= first;
    else quotes ^= first;
  }
}

@inline function writeFourMarks(at: usize, block: usize, marks: u64): u64 {
  let left = marks;
  store<u32>(at, block + usize(ctz(left)));
  left &= left - 1;
  store<u32>(at, block + usize(ctz(left)), 4);
  left &= left - 1;
  store<u32>(at, block + usize(ctz(left)), 8);
  left &= left - 1;
  store<u32>(at, block + usize(ctz(left)), 12);
  return left & (left - 1);
}

/** Adds the marks of a stretch of blocks. Gives the end of its list in `table.ends`. */
export function findMarks(table: Table, from: usize, to: usize): usize {
  const delimiters = i8x16.splat(u8(table.delimiter));
  const quotes = i8x16.splat(u8(table.quote));
  const feeds = i8x16.splat(LF);
  const returns = i8x16.splat(CR);
  let top = marksTop;
  let ends = table.ends;
  for (let block = from; block < to; block += 64) {
    let lineEnds = bitsOfEither(block, feeds, returns);
    let marks = lineEnds | bitsOf(block, delimiters);
    // With no quote character this looks for 0xFF, which UTF-8 never has.
    const quoteBits = bitsOf(block, quotes);
    if (quoteBits | inside | afterClosing) {
      marks &= ~quotedBytes(table, block, quoteBits, marks);
      lineEnds &= marks;
    }
    // Writing too many is cheaper than a branch for each.
    let left = writeFourMarks(top + 16, block, writeFourMarks(top, block, marks));
    left = writeFourMarks(top + 32, block, left);
    for (let at = top + 48; left; at += 16) left = writeFourMarks(at, block, left);
    for (; lineEnds; lineEnds &= lineEnds - 1, ends += 4) {
      store<u32>(ends, top + 4 * usize(popcnt(marks & (lineEnds - 1) & ~lineEnds)));
    }
    top += 4 * usize(popcnt(marks));
  }
  marksTop = top;
  return ends;
}
