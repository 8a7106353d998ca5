import { RunError } from "../../run-error.js";
import type { Chunks } from "../files/gzip.js";
import type { LineCounter } from "./line-counter.js";
import { countLines, lastLineStart } from "./line-ends.js";
import type { TextFile } from "./text-file.js";

export interface WindowSettings {
  readonly bufferBytes: number;
  readonly maxRecordBytes: number;
  readonly lines: LineCounter;
}

const EMPTY: Buffer = Buffer.alloc(0);
/** The buffer of the window that closed last, for the next of many small files. */
let spare = EMPTY;
let fills = 0;

export const nextVersion = (): number => ++fills;

/**
 * A moving view of one part of a file: whole lines, in UTF-8. The part is the records that start
 * between two line starts, so the view goes past the second only to finish a record.
 */
export class Window {
  bytes = spare;
  /** Where the next record starts. Readers move it. */
  at = 0;
  /** A record that starts here or later is not for this window, or not yet. */
  stop = 0;
  /** The end of the last whole line. */
  end = 0;
  /** Whether the file ends at `end`. */
  last = false;
  /** False if some line in view is not valid text. */
  valid = true;
  /** Differs between any two states of `bytes`, of any window. */
  version = 0;

  /** From `end` to here is the start of a line, not yet decoded. */
  private filled = 0;
  /** The content offset of the next byte to be read. */
  private offset: number;
  private readonly chunks: Chunks | undefined;
  private chunk = EMPTY;
  /** `bytes[anchor]` starts the line at content offset `anchorOffset`. */
  private anchor = 0;
  private anchorOffset: number;
  /** Where lines cannot be counted afterwards: how many came before `end`, and before `anchor`. */
  private linesToEnd = 0;
  private linesToAnchor = 0;
  private counted = { at: 0, lines: 0 };

  constructor(
    readonly text: TextFile,
    private readonly from: number,
    private readonly to: number,
    private readonly settings: WindowSettings,
  ) {
    spare = EMPTY;
    this.anchorOffset = from;
    this.offset = text.seekable ? from : 0;
    this.chunks = text.seekable ? undefined : text.chunks();
    if (!text.seekable && from > 0) {
      this.linesToEnd = countLines(text.head(2 * from + 4).bytes, 0, from);
    }
  }

  /** Whether every record of the part has been passed. */
  get finished(): boolean {
    return this.at >= this.stop && (this.last || this.offset >= this.to);
  }

  /** Drops what is before `at`, and adds at least one line or reaches the end of the file. */
  advance(): void | Promise<void> {
    this.bytes.copyWithin(0, this.at, this.filled);
    this.filled -= this.at;
    this.end -= this.at;
    this.at = 0;
    this.valid ||= this.end === 0;
    this.version = nextVersion();
    this.anchor = this.end;
    this.anchorOffset = this.offset - (this.filled - this.end);
    this.linesToAnchor = this.linesToEnd;
    this.counted = { at: this.anchor, lines: 0 };
    return this.fill();
  }

  /** The number of the line that starts at `bytes[at]`. */
  lineAt(at: number): number {
    const { counted, bytes } = this;
    counted.lines +=
      at >= counted.at ? countLines(bytes, counted.at, at) : -countLines(bytes, at, counted.at);
    counted.at = at;
    const before = this.chunks
      ? this.linesToAnchor
      : this.settings.lines.before(this.text.file, this.anchorOffset);
    return 1 + before + counted.lines;
  }

  locate(at: number): string {
    return `${this.text.name}:${this.lineAt(at)}`;
  }

  /** Refuses the record at `start` if it goes on to `end` and that is too far. */
  checkLength(start: number, end: number): void {
    const limit = this.settings.maxRecordBytes;
    if (end - start <= limit) return;
    throw new RunError(
      "RECORD_TOO_LARGE",
      `${this.locate(start)}: the record that starts here is longer than ${limit} bytes. ` +
        "Look for a quote that is never closed or for missing line ends, or raise maxRecordBytes.",
    );
  }

  close(): void {
    this.chunks?.close?.();
    if (this.bytes.length <= 1 << 20) spare = this.bytes;
    this.bytes = EMPTY;
  }

  private fill(): void | Promise<void> {
    for (;;) {
      // The slack is for a line end, and for blank rows that a reader looks past.
      this.checkLength(0, this.filled - 4096);
      if (this.chunks && this.chunk.length === 0) {
        const next = this.chunks.next();
        if (next instanceof Promise) {
          return next.then((chunk) => (this.receive(chunk) ? this.fill() : undefined));
        }
        if (!this.receive(next)) return;
      } else if (this.readMore()) return;
    }
  }

  /** Takes the next chunk of a file that is read in order. False at its end. */
  private receive(chunk: Buffer | undefined): boolean {
    if (chunk === undefined) {
      this.last = true;
      this.expose(this.filled);
      return false;
    }
    const unwanted = Math.max(0, Math.min(chunk.length, this.from - this.offset));
    this.offset += unwanted;
    this.chunk = chunk.subarray(unwanted);
    return true;
  }

  /** Reads once, and tells whether that brought a whole line into view. */
  private readMore(): boolean {
    // Doubling keeps the work on one long record in proportion to its length.
    let length = Math.max(this.settings.bufferBytes, this.filled);
    const overrun = this.offset >= this.to;
    if (overrun) length = Math.max(Math.min(length, 4096), this.filled);
    else length = Math.min(length, this.to - this.offset);
    this.reserve(this.filled + length);
    const searchFrom = Math.max(this.end, this.filled - 2);
    if (this.chunks) {
      length = this.chunk.copy(this.bytes, this.filled, 0, Math.min(length, this.chunk.length));
      this.chunk = this.chunk.subarray(length);
    } else {
      length = this.text.read(this.bytes, this.filled, length, this.offset);
      this.last = this.offset + length >= this.text.file.stamp.size;
    }
    this.offset += length;
    this.filled += length;
    if (this.last || this.offset === this.to) this.expose(this.filled);
    else {
      const lineStart = lastLineStart(this.bytes, searchFrom, this.filled);
      if (lineStart === searchFrom) return false;
      this.expose(lineStart);
    }
    if (overrun) this.stop = 1;
    return true;
  }

  /** Decodes the lines up to `lineStart`, and brings them into view. */
  private expose(lineStart: number): void {
    const lines = this.bytes.subarray(this.end, lineStart);
    const { bytes, valid } = this.text.decode(lines);
    if (bytes !== lines) {
      const growth = bytes.length - lines.length;
      this.reserve(this.filled + growth);
      this.bytes.copyWithin(lineStart + growth, lineStart, this.filled);
      bytes.copy(this.bytes, this.end);
      this.filled += growth;
    }
    if (this.chunks) this.linesToEnd += countLines(bytes, 0, bytes.length);
    this.valid &&= valid;
    this.stop = this.end += bytes.length;
  }

  private reserve(length: number): void {
    if (length <= this.bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(length + (length >> 2));
    this.bytes.copy(larger, 0, 0, this.filled);
    this.bytes = larger;
  }
}
