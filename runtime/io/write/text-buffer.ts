// UTF-8 output. Cells are short, so a loop here is faster than a call into Node for each.
import { wellFormed } from "./values.js";

const [MINUS, POINT, ZERO] = Buffer.from("-.0");
const LONG_TEXT = 64;
const SCALE = 10_000;

/** A table for `TextBuffer.plain` that stops at these ASCII characters. */
export function stopsAt(characters: RegExp): Uint8Array {
  return Uint8Array.from({ length: 128 }, (_, code) => +characters.test(String.fromCharCode(code)));
}

export class TextBuffer {
  length = 0;
  private bytes = Buffer.allocUnsafe(128);

  byte(byte: number): void {
    this.reserve(1)[this.length++] = byte;
  }

  /** Adds short ASCII text that has none of `stops`. Otherwise adds nothing and gives false. */
  plain(text: string, stops: Uint8Array): boolean {
    if (text.length > LONG_TEXT) return false;
    const bytes = this.reserve(text.length);
    let at = this.length;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > 127 || stops[code] === 1) return false;
      bytes[at++] = code;
    }
    this.length = at;
    return true;
  }

  text(text: string): void {
    if (this.plain(text, NO_STOPS)) return;
    const most = text.length > 1 << 16 ? Buffer.byteLength(text) : 3 * text.length;
    this.length += this.reserve(most).write(wellFormed(text), this.length);
  }

  /** As `String(value)`, but `-0` keeps its sign. */
  number(value: number): void {
    const size = Math.abs(value);
    const scaled = Math.round(size * SCALE);
    // Decimals of at most 15 digits are all different numbers, so one that matches is the shortest.
    if (!(size < 2 ** 31 && scaled / SCALE === size)) return this.text(String(value));
    const bytes = this.reserve(16);
    let at = this.length;
    if (value < 0 || Object.is(value, -0)) bytes[at++] = MINUS;
    let whole = size | 0;
    let fraction = (scaled - whole * SCALE) | 0;
    for (let rest = whole; rest >= 10; rest = (rest / 10) | 0) at++;
    for (let digit = at++; ; digit--) {
      bytes[digit] = ZERO + (whole % 10);
      if ((whole = (whole / 10) | 0) === 0) break;
    }
    if (fraction > 0) bytes[at++] = POINT;
    for (; fraction > 0; fraction = (fraction * 10) % SCALE) {
      bytes[at++] = ZERO + ((fraction / (SCALE / 10)) | 0);
    }
    this.length = at;
  }

  content(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  private reserve(count: number): Buffer {
    if (this.length + count > this.bytes.length) {
      const larger = Buffer.allocUnsafe(Math.max(this.length + count, 2 * this.bytes.length));
      this.bytes.copy(larger, 0, 0, this.length);
      this.bytes = larger;
    }
    return this.bytes;
  }
}

const NO_STOPS = new Uint8Array(128);
