// Cuts CSV text into records and cells. A quote opens a quoted cell only at the start of a cell;
// anywhere else it is a character.
import { CR, LF, lineEnd, pastLineEnd } from "../text/line-ends.js";

const SPACE = 0x20;
const TAB = 0x09;
/** Cells past this many share the last place, so that a record of only delimiters stays small. */
export const MOST_CELLS = 1 << 18;

export interface Dialect {
  readonly delimiter: number;
  /** -1 for none. */
  readonly quote: number;
  readonly comment: Buffer | undefined;
  readonly trim: boolean | "start";
}

export function isComment({ comment }: Dialect, bytes: Buffer, at: number, end: number): boolean {
  if (!comment || bytes[at] !== comment[0] || at + comment.length > end) return false;
  return comment.compare(bytes, at, at + comment.length) === 0;
}

/** The offset of the quote that closes a cell, from inside it, or -1 if none comes before `end`. */
export function closingQuote(bytes: Buffer, quote: number, from: number, end: number): number {
  for (let at = from; at < end; at++) {
    if (bytes[at] !== quote) continue;
    if (at + 1 === end || bytes[at + 1] !== quote) return at;
    at++;
  }
  return -1;
}

/** One record at a time. Its cells are ranges of the bytes, until their text is asked for. */
export class RecordScanner {
  /** How many cells the record has. A comment has none. */
  count = 0;
  /** Where its text ends, and where the next record starts. */
  end = 0;
  next = 0;
  /** The first cell that has text after its closing quote, or -1. */
  malformed = -1;
  private bytes: Buffer = Buffer.alloc(0);
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];
  private readonly quoted: boolean[] = [];

  constructor(readonly dialect: Dialect) {}

  /** False if `end` comes inside quotes. With `inside`, `from` is within a quoted cell. */
  scan(bytes: Buffer, from: number, end: number, inside = false): boolean {
    const { delimiter, quote, trim } = this.dialect;
    this.bytes = bytes;
    this.count = 0;
    this.malformed = -1;
    let at = from;
    if (!inside && isComment(this.dialect, bytes, at, end)) at = lineEnd(bytes, at, end);
    else {
      for (let resumed = inside; ; at++, resumed = false) {
        if (trim && delimiter !== SPACE) while (at < end && bytes[at] === SPACE) at++;
        const quoted = resumed || (at < end && bytes[at] === quote);
        const start = quoted && !resumed ? at + 1 : at;
        const closing = quoted ? closingQuote(bytes, quote, start, end) : 0;
        if (closing < 0) return false;
        if (quoted) at = closing + 1;
        for (; at < end; at++) {
          const byte = bytes[at];
          if (byte === delimiter || byte === LF || byte === CR) break;
          if (quoted && byte !== SPACE && this.malformed < 0) this.malformed = this.count;
        }
        let stop = quoted ? closing : at;
        if (trim === true && !quoted) while (stop > start && bytes[stop - 1] === SPACE) stop--;
        if (this.count === MOST_CELLS && stop > start) this.count--;
        if (this.count < MOST_CELLS) {
          this.starts[this.count] = start;
          this.ends[this.count] = stop;
          this.quoted[this.count++] = quoted;
        }
        if (at === end || bytes[at] !== delimiter) break;
      }
    }
    this.end = at;
    this.next = pastLineEnd(bytes, at, end);
    return true;
  }

  text(cell: number): string {
    const text = this.bytes.toString("utf8", this.starts[cell], this.ends[cell]);
    if (!this.quoted[cell]) return text;
    const quote = String.fromCharCode(this.dialect.quote);
    return text.includes(quote) ? text.split(quote + quote).join(quote) : text;
  }

  texts(): string[] {
    const texts: string[] = [];
    for (let cell = 0; cell < this.count; cell++) texts.push(this.text(cell));
    return texts;
  }

  isQuoted(cell: number): boolean {
    return this.quoted[cell];
  }

  /** Whether the cell starts with this lower-case letter, in either case. */
  startsWithLetter(cell: number, letter: number): boolean {
    return (this.bytes[this.starts[cell]] | 0x20) === letter;
  }

  /** Whether the cell holds nothing but spaces and tabs. */
  isEmpty(cell: number): boolean {
    for (let at = this.starts[cell]; at < this.ends[cell]; at++) {
      if (this.bytes[at] !== SPACE && this.bytes[at] !== TAB) return false;
    }
    return true;
  }

  /** Whether the record is only delimiters and spaces. Quotes make it a row, even around nothing. */
  isBlank(): boolean {
    for (let cell = 0; cell < this.count; cell++) {
      if (this.quoted[cell] || !this.isEmpty(cell)) return false;
    }
    return true;
  }
}
