import { CR, LF, TEXT, bitsOf, bitsOfEither, isLineEnd, lengthOf, pastLineEnd, sameBytes, setCell, startOf, stop } from "./cells";

/**
 * Cuts lines into the pieces between separators, or with an empty separator leaves them whole.
 * It may give some pieces more than `most`.
 */
export function scanLines(
  from: usize, end: usize, most: u32, cells: usize, separator: usize, separatorLength: u32,
): u32 {
  const first = i8x16.splat(separatorLength ? load<u8>(separator) : LF);
  const feeds = i8x16.splat(LF);
  const returns = i8x16.splat(CR);
  const full = cells + most * 8;
  let cell = cells;
  let start = from;
  // The line end after a file's last byte is not the file's, so a batch must not stop before it.
  for (let block = from; block < end && (cell < full || start == end - 1); block += 64) {
    let marks = bitsOfEither(block, first, feeds);
    const wider = bitsOf(block, returns);
    if (!wider && separatorLength <= 1 && start <= block) {
      for (; marks; marks &= marks - 1, cell += 8) {
        const at = block + usize(ctz(marks));
        setCell(cell, start, at, TEXT);
        start = at + 1;
      }
      continue;
    }
    for (marks |= wider; marks; marks &= marks - 1) {
      const at = block + usize(ctz(marks));
      if (at < start) continue;
      const endsLine = isLineEnd(load<u8>(at));
      if (!endsLine && !sameBytes(at, separator, separatorLength)) continue;
      setCell(cell, start, at, TEXT);
      cell += 8;
      start = endsLine ? pastLineEnd(at) : at + separatorLength;
    }
  }
  stop(start, false);
  return u32(cell - cells) / 8;
}

/**
 * Notes the pieces of each line in `count` columns of cells that lie `stride` apart. It declines
 * the first line that has more or fewer.
 */
export function scanPieces(
  from: usize, end: usize, most: u32, cells: usize, count: u32, stride: usize,
  separator: usize, separatorLength: u32,
): u32 {
  const first = i8x16.splat(load<u8>(separator));
  const feeds = i8x16.splat(LF);
  const returns = i8x16.splat(CR);
  let rows: u32 = 0;
  let line = from;
  let start = from;
  let piece: u32 = 0;
  for (let block = from; block < end; block += 64) {
    for (let marks = bitsOfEither(block, first, feeds) | bitsOf(block, returns); marks; marks &= marks - 1) {
      const at = block + usize(ctz(marks));
      if (at < start) continue;
      const endsLine = isLineEnd(load<u8>(at));
      if (!endsLine && separatorLength > 1 && !sameBytes(at, separator, separatorLength)) continue;
      setCell(cells + piece * stride + rows * 8, start, at, TEXT);
      if (endsLine != (++piece == count)) {
        stop(line, true);
        return rows;
      }
      start = at + separatorLength;
      if (!endsLine) continue;
      line = start = pastLineEnd(at);
      piece = 0;
      if (++rows < most) continue;
      stop(line, false);
      return rows;
    }
  }
  stop(line, false);
  return rows;
}

/** Writes a double for each cell: 1 if it ends its line, else 0. */
export function markLineEnds(cells: usize, count: u32, numbers: usize): void {
  for (let offset: usize = 0; offset < count * 8; offset += 8) {
    const next = load<u8>(startOf(cells + offset) + lengthOf(cells + offset));
    store<u64>(numbers + offset, reinterpret<u64>(1.0) & -(u64(next == LF) | u64(next == CR)));
  }
}
