// A line ends in LF, CR LF, CR, or the CR CR LF that comes of converting CR LF twice. So whether a
// line starts at some offset shows in the byte before it and the two after.

export const LF = 0x0a;
export const CR = 0x0d;

/** The offset of the first line end from `from`, or `end`. */
export function lineEnd(bytes: Buffer, from: number, end: number): number {
  let at = from;
  while (at < end && bytes[at] !== LF && bytes[at] !== CR) at++;
  return at;
}

/** The offset just past the line end at `at`, or `end` if the text stops there. */
export function pastLineEnd(bytes: Buffer, at: number, end: number): number {
  if (at >= end) return end;
  if (bytes[at] === CR) {
    if (at + 1 < end && bytes[at + 1] === LF) return at + 2;
    if (at + 2 < end && bytes[at + 1] === CR && bytes[at + 2] === LF) return at + 3;
  }
  return at + 1;
}

export const nextLine = (bytes: Buffer, from: number, end: number): number =>
  pastLineEnd(bytes, lineEnd(bytes, from, end), end);

/** A late offset at which a line starts, whatever may follow `end`; `from` if there is none. */
export function lastLineStart(bytes: Buffer, from: number, end: number): number {
  const feed = bytes.subarray(from, end).lastIndexOf(LF);
  if (feed >= 0) return from + feed + 1;
  return from + bytes.subarray(from, Math.max(from, end - 2)).lastIndexOf(CR) + 1;
}

/** How many lines end between two line starts. */
export function countLines(bytes: Buffer, from: number, to: number): number {
  const part = bytes.subarray(from, to);
  let count = 0;
  for (let at = part.indexOf(LF); at >= 0; at = part.indexOf(LF, at + 1)) count++;
  for (let at = part.indexOf(CR); at >= 0; at = part.indexOf(CR, at + 1)) {
    if (pastLineEnd(part, at, part.length) === at + 1) count++;
  }
  return count;
}

/** The offset after `count` lines, or the end. */
export function skipLines(bytes: Buffer, from: number, count: number): number {
  let at = from;
  for (let line = 0; line < count && at < bytes.length; line++) {
    at = nextLine(bytes, at, bytes.length);
  }
  return at;
}
