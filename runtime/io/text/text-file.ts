// A file as text. Its *content* is what is left once gzip and UTF-16 are undone: bytes whose line
// ends are ASCII's. Offsets count bytes of content.
import { isAscii, isUtf8 } from "node:buffer";
import { RunError } from "../../run-error.js";
import { displayPath } from "../files/file-errors.js";
import { gunzipChunks, gunzipStart, isGzip, type Chunks } from "../files/gzip.js";
import type { OpenFile } from "../files/open-file.js";
import {
  decodeLines,
  isUtf16,
  looksLikeWindows1252,
  markedEncoding,
  mendWindows1252,
  utf16Decoder,
  type Marked,
} from "./encoding.js";
import { lastLineStart, lineEnd, pastLineEnd } from "./line-ends.js";

const START_BYTES = 1 << 14;
const STEP_BYTES = 1 << 16;

const OTHER_FORMATS: ReadonlyArray<readonly [start: string, what: string]> = [
  ["PK\x03\x04", "a zip archive or an Excel workbook. Unpack it, or save it as CSV"],
  ["\xd0\xcf\x11\xe0", "an Excel workbook. Save it as CSV"],
  ["PAR1\x15", "a Parquet file. Read it with fromParquet"],
  ["\x28\xb5\x2f\xfd", "compressed with zstd. Unpack it, or compress it with gzip"],
  ["\xfd7zXZ", "compressed with xz. Unpack it, or compress it with gzip"],
  ["BZh91AY&SY", "compressed with bzip2. Unpack it, or compress it with gzip"],
  ["\xff\xfe\0\0", "UTF-32 text. Save it as UTF-8"],
  ["\0\0\xfe\xff", "UTF-32 text. Save it as UTF-8"],
];

/** Whether the content is the stored bytes, so that reading can start anywhere. */
export function canBeCut(file: OpenFile, encoding: string | undefined): boolean {
  const start = file.slice(0, 4);
  return !isGzip(start) && !isUtf16(markedEncoding(start, encoding).name);
}

/** The first bytes of the content. */
export interface Head {
  readonly bytes: Buffer;
  readonly whole: boolean;
}

export class TextFile {
  readonly gzip: boolean;
  readonly encoding: Marked;
  /** The offset past a byte-order mark. */
  readonly textStart: number;
  readonly seekable: boolean;
  /** Set once a line has been read as Windows-1252 by a guess. */
  guessedWindows1252 = false;
  /** The start of the file, with gzip undone. */
  private unpacked: Head;
  private western: boolean | undefined;

  constructor(
    readonly file: OpenFile,
    encodingOption: string | undefined,
  ) {
    const start = file.slice(0, START_BYTES);
    this.gzip = isGzip(start);
    this.unpacked = this.gzip
      ? gunzipStart(file, START_BYTES)
      : { bytes: start, whole: start.length === file.stamp.size };
    const magic = this.unpacked.bytes.toString("latin1", 0, 10);
    const other = OTHER_FORMATS.find(([signature]) => magic.startsWith(signature));
    if (other) throw new RunError("NOT_TEXT", `${this.name} is ${other[1]}.`);
    this.encoding = markedEncoding(this.unpacked.bytes, encodingOption);
    const wide = isUtf16(this.encoding.name);
    this.seekable = !this.gzip && !wide;
    // In UTF-8, which is what UTF-16 content is turned into, the mark takes three bytes.
    this.textStart = this.encoding.markBytes > 0 ? 3 : 0;
  }

  get name(): string {
    return displayPath(this.file.stamp.path);
  }

  /** The whole lines within the first `length` bytes, the same however the file is stored. */
  head(length: number): Head {
    const wide = isUtf16(this.encoding.name);
    const needed = (wide ? 2 * length : length) + 4;
    if (!this.unpacked.whole && this.unpacked.bytes.length < needed) {
      this.unpacked = this.gzip
        ? gunzipStart(this.file, needed)
        : { bytes: this.file.slice(0, needed), whole: needed >= this.file.stamp.size };
    }
    let { bytes } = this.unpacked;
    if (wide) bytes = utf16Decoder(this.encoding.name!)(bytes.subarray(0, needed));
    if (this.unpacked.whole && bytes.length <= length) return { bytes, whole: true };
    return { bytes: bytes.subarray(0, lastLineStart(bytes, 0, length)), whole: false };
  }

  /** Reads content of a seekable file. */
  read(into: Buffer, at: number, length: number, offset: number): number {
    const { bytes } = this.unpacked;
    return offset + length <= bytes.length
      ? bytes.copy(into, at, offset, offset + length)
      : this.file.read(into, at, length, offset);
  }

  /** The content from its start, for a file that is not seekable. */
  chunks(): Chunks {
    let position = 0;
    const stored: Chunks = this.gzip
      ? gunzipChunks(this.file)
      : {
          next: () => {
            const chunk = this.file.slice(position, STEP_BYTES);
            position += chunk.length;
            return chunk.length > 0 ? chunk : undefined;
          },
        };
    if (!isUtf16(this.encoding.name)) return stored;
    const decode = utf16Decoder(this.encoding.name!);
    let ended = false;
    const convert = (chunk: Buffer | undefined): Buffer => {
      ended = chunk === undefined;
      return decode(chunk);
    };
    return {
      next() {
        if (ended) return undefined;
        const chunk = stored.next();
        return chunk instanceof Promise ? chunk.then(convert) : convert(chunk);
      },
      close: () => stored.close?.(),
    };
  }

  /** The first offset from `offset` on where a line starts, or `limit` if none does before it. */
  lineStartFrom(offset: number, limit: number): number {
    const end = Math.min(limit, this.file.stamp.size);
    if (offset === 0) return 0;
    for (let from = offset - 1, step = 256; from < end - 1; from += step, step = STEP_BYTES) {
      const bytes = this.file.slice(from, step + 2);
      const found = lineEnd(bytes, 0, bytes.length);
      if (found < step) return Math.min(end, from + pastLineEnd(bytes, found, bytes.length));
    }
    return end;
  }

  /** Whole lines of content as UTF-8: the same object if they are that already. */
  decode(lines: Buffer): { bytes: Buffer; valid: boolean } {
    const { name } = this.encoding;
    if (name !== undefined) {
      const bytes = name.startsWith("utf-") ? lines : decodeLines(lines, name);
      return { bytes, valid: isUtf8(bytes) };
    }
    if (!this.seekable && this.western === undefined && !isAscii(lines)) {
      this.western = looksLikeWindows1252(lines);
    }
    if (isUtf8(lines)) return { bytes: lines, valid: true };
    this.western ??= this.startsAsWindows1252();
    if (!this.western) return { bytes: lines, valid: false };
    const bytes = mendWindows1252(lines);
    if (bytes.length > lines.length) this.guessedWindows1252 = true;
    return { bytes, valid: isUtf8(bytes) };
  }

  /** Judges by the first text that is not ASCII, so that every rank comes to the same view. */
  private startsAsWindows1252(): boolean {
    for (let at = 0; at < this.file.stamp.size; at += STEP_BYTES) {
      if (isAscii(this.file.slice(at, STEP_BYTES))) continue;
      const from = Math.max(0, at - 1);
      const sample = this.file.slice(from, 2 * STEP_BYTES);
      let end = sample.length;
      // A sample that stops within a word could look odd where the word does not.
      if (from + end < this.file.stamp.size)
        while (end > STEP_BYTES && sample[end - 1] > 0x40) end--;
      return looksLikeWindows1252(sample.subarray(0, end));
    }
    return false;
  }

  /** For `explain`. */
  describe(): string {
    const head = this.head(STEP_BYTES).bytes;
    this.decode(head);
    const { name, markBytes } = this.encoding;
    const guessed = this.guessedWindows1252 ? "windows-1252" : "utf-8";
    const why = markBytes > 0 ? " (byte-order mark)" : name === undefined ? " (guessed)" : "";
    return `${this.gzip ? "gzip, " : ""}encoding ${name ?? guessed}${why}`;
  }
}
