// A split starts at a line start, which is either a record's start or inside a quoted cell.
import type { Quoting } from "../rows/format.js";
import { CR, LF } from "../text/line-ends.js";
import { closingQuote, isComment, RecordScanner, type Dialect } from "./records.js";

const SPACE = 0x20;

/** Follows quotes as `RecordScanner` does, but jumps from one to the next. */
function endsInside(dialect: Dialect, bytes: Buffer, startsInside: boolean): boolean {
  const { quote, delimiter, trim, comment } = dialect;
  const isLineEnd = (at: number): boolean => at < 0 || bytes[at] === LF || bytes[at] === CR;
  let closed = -1;
  const opens = (at: number): boolean => {
    let before = at - 1;
    if (trim && delimiter !== SPACE) while (bytes[before] === SPACE) before--;
    if (!isLineEnd(before) && bytes[before] !== delimiter) return false;
    if (!comment) return true;
    // A line on which a quoted cell closed is part of a record, so it is no comment.
    for (; !isLineEnd(before); before--) if (before === closed) return true;
    return !isComment(dialect, bytes, before + 1, bytes.length);
  };
  let inside = startsInside;
  for (let at = bytes.indexOf(quote); at >= 0; at = bytes.indexOf(quote, at + 1)) {
    if (!inside && !opens(at)) continue;
    at = closed = closingQuote(bytes, quote, inside ? at : at + 1, bytes.length);
    if (at < 0) return true;
    inside = false;
  }
  return inside;
}

export function quotingOf(dialect: Dialect): Quoting {
  return {
    endsInside: ({ bytes, at, end }, inside) =>
      endsInside(dialect, bytes.subarray(at, end), inside),
    skipRest(window) {
      const scanner = new RecordScanner(dialect);
      const ended = scanner.scan(window.bytes, window.at, window.end, true);
      window.at = ended ? scanner.next : window.end;
      return ended;
    },
  };
}
