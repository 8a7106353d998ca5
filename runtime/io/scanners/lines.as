import { CR, LF, TEXT, bitsOf, bitsOfEither, pastLineEnd, sameBytes, setCell, stop } from "./cells";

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
      const endsLine = load<u8>(at) == LF || load<u8>(at) == CR;
      if (!endsLine && !sameBytes(at, separator, separatorLength)) continue;
      setCell(cell, start, at, TEXT);
      cell += 8;
      start = endsLine ? pastLineEnd(at) : at + separatorLength;
    }
  }
  stop(start, false);
  return u32(cell - cells) / 8;
}
