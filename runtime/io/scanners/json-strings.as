import { TEXT, emit, scratchTop, setCell } from "./cells";

const BACKSLASH: u8 = 0x5c;
const LETTER_U: u8 = 0x75;

/** Sixteen each of the quote, the backslash and the last control character. */
const LANES = memory.data<u64>([
  0x2222222222222222, 0x2222222222222222, 0x5c5c5c5c5c5c5c5c, 0x5c5c5c5c5c5c5c5c,
  0x1f1f1f1f1f1f1f1f, 0x1f1f1f1f1f1f1f1f,
], 16);

let escapes: bool = false;

/** Whether the string that was passed last had any. */
@inline export function hadEscapes(): bool {
  return escapes;
}

/** The value of four hexadecimal digits, or -1. */
function codeUnitAt(at: usize): i32 {
  let unit = 0;
  for (let i: usize = 0; i < 4; i++) {
    const byte = u32(load<u8>(at + i));
    if (byte - 0x30 <= 9) unit = (unit << 4) | (byte - 0x30);
    else if ((byte | 0x20) - 0x61 <= 5) unit = (unit << 4) | ((byte | 0x20) - 0x57);
    else return -1;
  }
  return unit;
}

/** What a backslash and this letter stand for, or 0. */
function escapedBy(letter: u8): u32 {
  if (letter == 0x22 || letter == BACKSLASH || letter == 0x2f) return letter;
  if (letter == 0x6e) return 0x0a;
  if (letter == 0x74) return 0x09;
  if (letter == 0x72) return 0x0d;
  if (letter == 0x62) return 0x08;
  return letter == 0x66 ? 0x0c : 0;
}

/** The next quote, backslash or control character. */
@inline function nextSpecial(from: usize): usize {
  let at = from;
  while (true) {
    const bytes = v128.load(at);
    const marks = v128.or(i8x16.eq(bytes, v128.load(LANES)), i8x16.eq(bytes, v128.load(LANES, 16)));
    const mask = i8x16.bitmask(v128.or(marks, i8x16.le_u(bytes, v128.load(LANES, 32))));
    if (mask) return at + ctz(mask);
    at += 16;
  }
}

function pastEscapedString(from: usize): usize {
  let at = from;
  while (load<u8>(at) == BACKSLASH) {
    const letter = load<u8>(at, 1);
    if (letter == LETTER_U ? codeUnitAt(at + 2) < 0 : !escapedBy(letter)) return 0;
    at = nextSpecial(at + 2);
  }
  return load<u8>(at) == 0x22 ? at + 1 : 0;
}

/** From a string's opening quote to after its closing one, or 0. */
@inline export function pastString(opening: usize): usize {
  const at = nextSpecial(opening + 1);
  escapes = load<u8>(at) != 0x22;
  return escapes ? pastEscapedString(at) : at + 1;
}

function emitCodePoint(point: u32): void {
  const following: u32 = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  emit(following ? (0xff80 >> following) | (point >> (6 * following)) : point);
  for (let left = following; left > 0; left--) emit(0x80 | ((point >> (6 * (left - 1))) & 0x3f));
}

/** Makes a cell of a valid string's text. False for half a surrogate pair, which UTF-8 lacks. */
export function unescape(from: usize, end: usize, cell: usize): bool {
  const start = scratchTop();
  for (let at = from; at < end; ) {
    if (load<u8>(at) != BACKSLASH) emit(load<u8>(at++));
    else if (load<u8>(at, 1) != LETTER_U) {
      emit(escapedBy(load<u8>(at, 1)));
      at += 2;
    } else {
      let point = codeUnitAt(at + 2);
      at += 6;
      if ((point & 0xf800) == 0xd800) {
        const low = load<u16>(at) == 0x755c ? codeUnitAt(at + 2) : 0;
        if (point >= 0xdc00 || (low & 0xfc00) != 0xdc00) return false;
        point = 0x10000 + ((point & 0x3ff) << 10) + (low & 0x3ff);
        at += 6;
      }
      emitCodePoint(point);
    }
  }
  setCell(cell, start, scratchTop(), TEXT);
  return true;
}

function writeEscape(into: usize, unit: u32): usize {
  store<u16>(into, 0x755c);
  for (let i: u32 = 0; i < 4; i++) {
    const digit = (unit >> (12 - 4 * i)) & 15;
    store<u8>(into + i, digit + (digit < 10 ? 0x30 : 0x57), 2);
  }
  return into + 6;
}

/**
 * Copies valid JSON with escapes for all but ASCII, which takes up to three times the room. One
 * wide character would otherwise make V8 decode and parse all the text as two bytes a character.
 */
export function copyAsAscii(from: usize, end: usize, into: usize): usize {
  let at = from;
  let top = into;
  while (at < end) {
    const bytes = v128.load(at);
    v128.store(top, bytes);
    const plain = min(usize(ctz(i8x16.bitmask(bytes) | 0x10000)), end - at);
    at += plain;
    top += plain;
    if (plain == 16 || at == end) continue;
    const first = u32(load<u8>(at++));
    const following: u32 = first < 0xe0 ? 1 : first < 0xf0 ? 2 : 3;
    let point = first & (0x3f >> following);
    for (let i: u32 = 0; i < following; i++) point = (point << 6) | (load<u8>(at++) & 0x3f);
    if (point > 0xffff) top = writeEscape(top, 0xd7c0 + (point >> 10));
    top = writeEscape(top, point > 0xffff ? 0xdc00 | (point & 0x3ff) : point);
  }
  return top;
}
