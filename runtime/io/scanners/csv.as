// Finds the ordinary rows among the marks, and then the cells of one column at a time.
import { QUOTED, SPACE, TAB, TEXT, emit, pastLineEnd, scratchTop, setCell, stop } from "./cells";
import { Table, fault, findMarks, marksTop, startMarks } from "./csv-marks";

/** Marks are found this far ahead, which is work lost if a row is declined. */
const STRETCH_BYTES: usize = 2048;
/** A scan ends with this many bytes of marks, and declines the row that it has come to. */
const FULL_MARKS_BYTES: usize = 1 << 20;

/** Whether the row starts like "Total" or "Grand total". */
@inline function mayBeTotal(row: usize, quote: i32): bool {
  let at = row;
  while (load<u8>(at) == SPACE || i32(load<u8>(at)) == quote) at++;
  const letters = load<u32>(at) | 0x20202020;
  return letters == 0x61746f74 || letters == 0x6e617267;
}

@inline function isBlank(row: usize, end: usize, delimiter: i32): bool {
  let at = row;
  while (i32(load<u8>(at)) == delimiter || load<u8>(at) == SPACE || load<u8>(at) == TAB) at++;
  return at == end;
}

/** The next row's address and its first mark, and how many rows were taken. */
let row: usize = 0;
let firstMark: usize = 0;
let count: u32 = 0;

/** Takes the rows that end in the latest stretch. False if it stopped before their end. */
function takeRows(table: Table, endsTop: usize, most: u32, rowStarts: usize): bool {
  const lastMark = (table.most - 1) * 4;
  let start = row;
  let marks = firstMark;
  let taken = count;
  let ends = table.ends;
  for (; ends < endsTop; ends += 4) {
    const endMark = load<usize>(ends);
    const end = load<usize>(endMark);
    // The LF of a CR LF lies before the row that follows the CR.
    if (end >= start) {
      if (taken == most) break;
      if (end > fault) break;
      const first = i32(load<u8>(start));
      if (first == table.commentStart) break;
      if ((u32(first <= i32(SPACE)) | u32(first == table.delimiter)) != 0) {
        // Only blank rows may follow a total, so the row before this one could have been that.
        if (taken > 0 && mayBeTotal(load<usize>(rowStarts + taken * 4 - 4), table.quote)) break;
        if (isBlank(start, end, table.delimiter)) {
          if (!table.skipsBlankRows) break;
          start = pastLineEnd(end);
          marks = endMark + 4;
          continue;
        }
      }
      if (endMark - marks != lastMark) {
        const cells = u32(endMark - marks) / 4 + 1;
        if (cells < table.least) break;
        if (cells > table.most && end - load<usize>(marks + lastMark) != cells - table.most) break;
      }
      store<usize>(rowStarts + taken * 4, start);
      store<usize>(table.rowMarks + taken++ * 4, marks);
      start = pastLineEnd(end);
    }
    marks = endMark + 4;
  }
  row = start;
  firstMark = marks;
  count = taken;
  return ends == endsTop;
}

export function scanCsv(from: usize, end: usize, most: u32, rowStarts: usize, table: Table): u32 {
  startMarks(table, from);
  row = from;
  firstMark = table.marks;
  count = 0;
  for (let at = from; at < end && marksTop - table.marks < FULL_MARKS_BYTES; at += STRETCH_BYTES) {
    const endsTop = findMarks(table, at, min(end, at + STRETCH_BYTES));
    if (!takeRows(table, endsTop, most, rowStarts)) break;
  }
  if (count > 0 && mayBeTotal(load<usize>(rowStarts + count * 4 - 4), table.quote)) {
    stop(load<usize>(rowStarts + --count * 4), true);
  } else stop(row, row < end && count < most);
  return count;
}

@inline function hasQuote(start: usize, end: usize, quotes: v128): bool {
  for (let at = start; at < end; at += 16) {
    const found = i8x16.bitmask(i8x16.eq(v128.load(at), quotes));
    if (found) return at + ctz(found) < end;
  }
  return false;
}

/** Takes spaces and quotes off a column's cells. */
function unwrap(table: Table, count: u32, cells: usize): void {
  const quote = u8(table.quote);
  const quotes = i8x16.splat(quote);
  for (let cell = cells; cell < cells + count * 8; cell += 8) {
    let start = load<usize>(cell);
    let end = start + (load<u32>(cell, 4) >> 8);
    if (table.trimsStart) while (load<u8>(start) == SPACE) start++;
    if (load<u8>(start) != quote) {
      if (table.trimsEnd) while (end > start && load<u8>(end - 1) == SPACE) end--;
      setCell(cell, start, end, TEXT);
    } else if (hasQuote(++start, --end, quotes)) {
      const copy = scratchTop();
      for (; start < end; start += load<u8>(start) == quote ? 2 : 1) emit(load<u8>(start));
      setCell(cell, copy, scratchTop(), QUOTED);
    } else setCell(cell, start, end, QUOTED);
  }
}

export function takeColumn(column: u32, count: u32, cells: usize, rowStarts: usize, table: Table): void {
  const quote = u8(table.quote);
  const rowMarks = table.rowMarks;
  let wrapped = table.trimsStart | table.trimsEnd;
  for (let index: u32 = 0; index < count; index++) {
    const mark = load<usize>(rowMarks + index * 4) + column * 4;
    const start = column ? load<usize>(mark - 4) + 1 : load<usize>(rowStarts + index * 4);
    setCell(cells + index * 8, start, load<usize>(mark), TEXT);
    wrapped |= i32(load<u8>(start) == quote);
  }
  if (wrapped) unwrap(table, count, cells);
}
