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

/** The key that the line before had in this place. Most lines repeat it, and one comparison shows so. */
@unmanaged class Key {
  head: u64;
  tail: u64;
  /** A bit for each of those 16 bytes that belongs to it, from its first quote to its colon. */
  bytes: u32;
  length: u32;
  /** The expectations of the object that it was in, and of its field. */
  object: usize;
  field: usize;
}

/** Sixteen of "0", and of what takes a byte above 9 past 127. Loading is quicker than making them. */
const LANES = memory.data<u64>([0x3030303030303030, 0x3030303030303030, 0x7676767676767676, 0x7676767676767676], 16);
const KEYS_KEPT: u32 = 256;
const KEYS = memory.data(KEYS_KEPT * 32, 16);
let keysInLine: u32 = 0;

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
    const mask = i8x16.bitmask(i8x16.add_sat_u(v128.xor(v128.load(at), v128.load(LANES)), v128.load(LANES, 16)));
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

/** Reads a key and its colon into `key`. False if it is not sure of them. */
function readKey(opening: usize, object: Expectation, next: usize, key: Key): bool {
  if (load<u8>(opening) != 0x22) return false;
  const end = pastString(opening);
  if (!end || (object.fields && hadEscapes())) return false;
  const colon = pastSpace(end);
  if (load<u8>(colon) != 0x3a) return false;
  const likely = next == object.fieldsEnd ? object.fields : next;
  key.field = object.fields ? fieldNamed(object, likely, opening + 1, u32(end - opening - 2)) : 0;
  key.length = u32(colon + 1 - opening);
  key.object = key.length <= 16 ? changetype<usize>(object) : 0;
  key.bytes = (1 << key.length) - 1;
  v128.store(changetype<usize>(key), v128.load(opening));
  return true;
}

function pastObject(opening: usize, expected: Expectation, depth: u32): usize {
  if (depth > MOST_DEPTH) return 0;
  const serial = ++objects;
  let missing = expected.requiredFields;
  let next = expected.fields;
  let at = pastSpace(opening + 1);
  if (load<u8>(at) == 0x7d) return missing ? 0 : at + 1;
  while (true) {
    const key = changetype<Key>(KEYS + (keysInLine++ & (KEYS_KEPT - 1)) * 32);
    const differing = i8x16.bitmask(i8x16.ne(v128.load(at), v128.load(changetype<usize>(key))));
    if (key.object != changetype<usize>(expected) || differing & key.bytes) {
      if (!readKey(at, expected, next, key)) return 0;
    }
    const found = key.field;
    at += key.length;
    let field = anything;
    if (found) {
      field = changetype<Expectation>(found);
      if (field.metIn == serial || (expected.flags & IN_ORDER && found < next)) return 0;
      field.metIn = serial;
      missing -= field.required;
      next = found + offsetof<Expectation>();
    } else if (expected.flags & NO_OTHER_FIELDS) return 0;
    at = pastValue(pastSpace(at), field, depth);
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
  memory.fill(KEYS, 0, KEYS_KEPT * 32);
  let count: u32 = 0;
  let row = from;
  while (row < end && count < most) {
    let at = pastSpace(row);
    if (!isLineEnd(load<u8>(at))) {
      cellOffset = count * 8;
      keysInLine = 0;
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
