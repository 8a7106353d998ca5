// Checks lines against JSON's grammar and a tree of expectations, and notes where wanted values are.
// A function gives the address after what it read, or 0 for a line that it is not sure of.
import {
  ARRAY, FALSE, NULL, NUMBER, OBJECT, SPACE, TAB, TEXT, TRUE,
  isLineEnd, lengthOf, pastLineEnd, prefixOf, sameBytes, setCell, startOf, stop,
} from "./cells";
import { copyAsAscii, pastString, unescape, hadEscapes } from "./json-strings";

/** Written by ../ndjson/expectations.ts. */
@unmanaged class Expectation {
  /** A bit for each tag that the value may have. */
  accepts: u32;
  flags: u32;
  cells: usize;
  /** For an array: the expectation of its items. */
  item: Expectation;
  /** For an object: its fields' expectations, one after another. */
  fields: usize;
  fieldsEnd: usize;
  requiredFields: u32;
  /** For a field. */
  name: usize;
  nameLength: u32;
  required: u32;
  /** The object in which the field was last met. */
  metIn: usize;
}

const SAFE_INTEGER: u32 = 1;
const IN_ORDER: u32 = 2;
const NO_OTHER_FIELDS: u32 = 4;
const MOST_DEPTH: u32 = 64;

let anything: Expectation = changetype<Expectation>(0);
let cellOffset: usize = 0;
/** Numbers the objects, for `metIn`. It wraps around harmlessly: a clash declines. */
let objects: u32 = 0;

@inline function pastSpace(from: usize): usize {
  let at = from;
  if (load<u8>(at) <= SPACE) while (load<u8>(at) == SPACE || load<u8>(at) == TAB) at++;
  return at;
}

@inline function pastDigits(from: usize): usize {
  let at = from;
  while (true) {
    const others = i8x16.gt_u(i8x16.sub(v128.load(at), i8x16.splat(0x30)), i8x16.splat(9));
    const mask = i8x16.bitmask(others);
    if (mask) return at + ctz(mask);
    at += 16;
  }
}

@inline function pastNumber(from: usize, flags: u32): usize {
  const start = load<u8>(from) == 0x2d ? from + 1 : from;
  let at = pastDigits(start);
  const digits = at - start;
  if (digits == 0 || (load<u8>(start) == 0x30 && digits > 1)) return 0;
  if (digits >= 16 && flags & SAFE_INTEGER && (digits > 16 || load<u8>(start) == 0x39)) return 0;
  if (load<u8>(at) == 0x2e) {
    const fraction = at + 1;
    at = pastDigits(fraction);
    if (at == fraction) return 0;
  }
  if ((load<u8>(at) | 0x20) == 0x65) {
    const sign = load<u8>(at, 1);
    const exponent = sign == 0x2b || sign == 0x2d ? at + 2 : at + 1;
    at = pastDigits(exponent);
    if (at == exponent) return 0;
  }
  return at;
}

@inline function pastValue(from: usize, expected: Expectation, depth: u32): usize {
  const first = load<u8>(from);
  let end: usize = 0;
  let tag: u32 = 0;
  if (first == 0x22) {
    end = pastString(from);
    tag = TEXT;
  } else if (first <= 0x39) {
    end = pastNumber(from, expected.flags);
    tag = NUMBER;
  } else if (first == 0x7b) {
    end = pastObject(from, expected, depth + 1);
    tag = OBJECT;
  } else if (first == 0x5b) {
    end = pastArray(from, expected.item, depth + 1);
    tag = ARRAY;
  } else if (load<u32>(from) == 0x6c6c756e || load<u32>(from) == 0x65757274) {
    end = from + 4;
    tag = first == 0x6e ? NULL : TRUE;
  } else if (first == 0x66 && load<u32>(from, 1) == 0x65736c61) {
    end = from + 5;
    tag = FALSE;
  }
  if (!end || !((expected.accepts >> tag) & 1)) return 0;
  if (expected.cells) {
    const cell = expected.cells + cellOffset;
    if (tag != TEXT) setCell(cell, from, end, tag);
    else if (!hadEscapes()) setCell(cell, from + 1, end - 1, TEXT);
    else if (!unescape(from + 1, end - 1, cell)) return 0;
  }
  return end;
}

function pastArray(opening: usize, item: Expectation, depth: u32): usize {
  if (depth > MOST_DEPTH) return 0;
  let at = pastSpace(opening + 1);
  if (load<u8>(at) == 0x5d) return at + 1;
  while (true) {
    at = pastValue(at, item, depth);
    if (!at) return 0;
    at = pastSpace(at);
    if (load<u8>(at) != 0x2c) return load<u8>(at) == 0x5d ? at + 1 : 0;
    at = pastSpace(at + 1);
  }
}

/** The field with this name, or 0. The search starts at `likely`, since keys keep their order. */
@inline function fieldNamed(object: Expectation, likely: usize, name: usize, length: u32): usize {
  const prefix = prefixOf(name, length);
  let at = likely;
  do {
    const field = changetype<Expectation>(at);
    if (load<u64>(field.name) == prefix && field.nameLength == length) {
      if (length <= 8 || sameBytes(field.name, name, length)) return at;
    }
    at += offsetof<Expectation>();
    if (at == object.fieldsEnd) at = object.fields;
  } while (at != likely);
  return 0;
}

function pastObject(opening: usize, expected: Expectation, depth: u32): usize {
  if (depth > MOST_DEPTH) return 0;
  const serial = ++objects;
  let missing = expected.requiredFields;
  let next = expected.fields;
  let at = pastSpace(opening + 1);
  if (load<u8>(at) == 0x7d) return missing ? 0 : at + 1;
  while (true) {
    if (load<u8>(at) != 0x22) return 0;
    const name = at + 1;
    at = pastString(at);
    if (!at) return 0;
    let found: usize = 0;
    if (expected.fields) {
      if (hadEscapes()) return 0;
      const likely = next == expected.fieldsEnd ? expected.fields : next;
      found = fieldNamed(expected, likely, name, u32(at - 1 - name));
    }
    let field = anything;
    if (found) {
      field = changetype<Expectation>(found);
      if (field.metIn == serial || (expected.flags & IN_ORDER && found < next)) return 0;
      field.metIn = serial;
      missing -= field.required;
      next = found + offsetof<Expectation>();
    } else if (expected.flags & NO_OTHER_FIELDS) return 0;
    at = pastSpace(at);
    if (load<u8>(at) != 0x3a) return 0;
    at = pastValue(pastSpace(at + 1), field, depth);
    if (!at) return 0;
    at = pastSpace(at);
    if (load<u8>(at) != 0x2c) return load<u8>(at) == 0x7d && !missing ? at + 1 : 0;
    at = pastSpace(at + 1);
  }
}

export function scanJson(
  from: usize, end: usize, most: u32, rowStarts: usize, record: Expectation, any: Expectation,
): u32 {
  anything = any;
  let count: u32 = 0;
  let row = from;
  while (row < end && count < most) {
    let at = pastSpace(row);
    if (!isLineEnd(load<u8>(at))) {
      cellOffset = count * 8;
      at = pastValue(at, record, 0);
      if (at) at = pastSpace(at);
      if (!at || !isLineEnd(load<u8>(at))) break;
      store<u32>(rowStarts + count++ * 4, row);
    }
    row = pastLineEnd(at);
  }
  stop(row, row < end && count < most);
  return count;
}

/** Writes the cells that are arrays or objects as one JSON array, in ASCII. Gives its end. */
export function joinValues(cells: usize, count: u32, into: usize): usize {
  let at = into;
  for (let cell = cells; cell < cells + count * 8; cell += 8) {
    if (load<u8>(cell, 4) < u8(ARRAY)) continue;
    store<u8>(at++, 0x2c);
    at = copyAsAscii(startOf(cell), startOf(cell) + lengthOf(cell), at);
  }
  if (at == into) at++;
  store<u8>(into, 0x5b);
  store<u8>(at, 0x5d);
  return at + 1;
}
