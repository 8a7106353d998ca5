// Numbers distinct texts by their bytes, in an open-addressing table. An entry is 16 bytes: the
// text's first 8 bytes, its next 4 (or a hash of the rest, if it is longer), its length and its id.
import { BYTE_MASKS, lengthOf, prefixOf, sameBytes, startOf } from "./cells";

/** Written by ../fast/words.ts. */
@unmanaged class Words {
  count: u32;
  most: u32;
  /** The number of entries in use, less one. It grows, so that few words stay in the cache. */
  mask: u32;
  entries: usize;
  /** Word `id` lies from the address at `bounds[id]` to the next. */
  bounds: usize;
  textEnd: usize;
}

const ID_BITS: u32 = 20;
const ID_MASK: u32 = (1 << ID_BITS) - 1;
const LONG: u32 = (1 << (32 - ID_BITS)) - 1;
const TOUCHED = memory.data(4);
const MIX: u64 = 0x9e3779b97f4a7c15;

function hashOfRest(start: usize, length: u32): u32 {
  let hash: u64 = length;
  for (let done: u32 = 8; done < length; done += 8) {
    hash = (hash ^ (hash >> 29) ^ prefixOf(start + done, length - done)) * MIX;
  }
  return u32(hash >> 32);
}

@inline function tailOf(start: usize, length: u32): u32 {
  if (length > 12) return hashOfRest(start, length);
  return load<u32>(start, 8) & load<u32>(BYTE_MASKS + 24 - length);
}

@inline function homeOf(head: u64, tail: u32): u32 {
  return u32(((head ^ (head >> 31) ^ (u64(tail) * 0x2c1b3c6d)) * MIX) >> 41);
}

@inline function boundOf(words: Words, id: u32): usize {
  return load<u32>(words.bounds + id * 4);
}

function place(words: Words, id: u32): void {
  const start = boundOf(words, id);
  const length = u32(boundOf(words, id + 1) - start);
  const head = prefixOf(start, length);
  const tail = tailOf(start, length);
  let slot = homeOf(head, tail) & words.mask;
  while (load<u32>(words.entries + slot * 16, 12)) slot = (slot + 1) & words.mask;
  const entry = words.entries + slot * 16;
  store<u64>(entry, head);
  store<u32>(entry, tail, 8);
  store<u32>(entry, (min(length, LONG) << ID_BITS) | (id + 1), 12);
}

/** Gives the new word's id, or -1 if there is no room. */
function add(words: Words, start: usize, length: u32): i32 {
  const id = words.count;
  const home = boundOf(words, id);
  if (id == words.most || home + length > words.textEnd) return -1;
  memory.copy(home, start, length);
  store<u32>(words.bounds + ++words.count * 4, home + length);
  // A small table is kept emptier, since a collision costs more there than the memory does.
  if (words.count * (words.mask < 0xffff ? 8 : 2) > words.mask + 1 && words.mask + 1 < words.most * 2) {
    words.mask = words.mask * 2 + 1;
    memory.fill(words.entries, 0, (words.mask + 1) * 16);
    for (let earlier: u32 = 0; earlier < id; earlier++) place(words, earlier);
  }
  place(words, id);
  return id;
}

@inline function isWord(words: Words, id: u32, start: usize, length: u32): bool {
  const home = boundOf(words, id);
  return boundOf(words, id + 1) - home == length && sameBytes(home, start, length);
}

/** The id of a word, added if it is new, or -1 if there is no room. */
@inline function find(words: Words, start: usize, length: u32): i32 {
  const head = prefixOf(start, length);
  const tail = tailOf(start, length);
  let slot = homeOf(head, tail);
  while (true) {
    const entry = words.entries + (slot++ & words.mask) * 16;
    const mark = load<u32>(entry, 12);
    if (!mark) return add(words, start, length);
    const differs = (load<u32>(entry, 8) ^ tail) | ((mark >> ID_BITS) ^ min(length, LONG));
    if ((load<u64>(entry) ^ head) | u64(differs)) continue;
    const id = (mark & ID_MASK) - 1;
    if (length <= 12 || isWord(words, id, start, length)) return id;
  }
}

/** Writes the address of the entry at which each cell's search starts, if the word is short. */
function findHomes(words: Words, cells: usize, count: u32, homes: usize): void {
  const entries = words.entries;
  const mask = words.mask;
  for (let row: u32 = 0; row < count; row++) {
    const start = startOf(cells + row * 8);
    const kept = BYTE_MASKS + 16 - (lengthOf(cells + row * 8) & 15);
    const home = homeOf(load<u64>(start) & load<u64>(kept), load<u32>(start, 8) & load<u32>(kept, 8));
    store<usize>(homes + row * 4, entries + (home & mask) * 16);
  }
}

/** WebAssembly cannot prefetch, but in a loop this small many cache misses are waited for at once. */
function touch(homes: usize, count: u32): void {
  let sum: u32 = 0;
  for (let at = homes; at < homes + count * 4; at += 4) sum += load<u32>(load<usize>(at), 12);
  store<u32>(TOUCHED, sum);
}

/** Replaces each home with the id of the short word that is there, or with -1. It has no branch. */
function matchHomes(cells: usize, count: u32, ids: usize): void {
  for (let row: u32 = 0; row < count; row++) {
    const start = startOf(cells + row * 8);
    const length = lengthOf(cells + row * 8);
    const kept = BYTE_MASKS + 16 - (length & 15);
    const entry = load<usize>(ids + row * 4);
    const mark = load<u32>(entry, 12);
    const head = (load<u64>(start) & load<u64>(kept)) ^ load<u64>(entry);
    const tail = (load<u32>(start, 8) & load<u32>(kept, 8)) ^ load<u32>(entry, 8);
    const others = tail | ((mark >> ID_BITS) ^ length) | ((12 - length) >> 31);
    store<i32>(ids + row * 4, ((mark & ID_MASK) - 1) | -i32((head | u64(others)) != 0));
  }
}

/** Writes each cell's id. False if the table filled up first. */
export function intern(words: Words, cells: usize, count: u32, ids: usize): bool {
  findHomes(words, cells, count, ids);
  if (words.mask > 0xfff) touch(ids, count);
  matchHomes(cells, count, ids);
  for (let first: u32 = 0; first < count; first += 8) {
    const at = ids + first * 4;
    let missed = i32x4.bitmask(v128.load(at)) | (i32x4.bitmask(v128.load(at, 16)) << 4);
    for (; missed; missed &= missed - 1) {
      const row = first + ctz(missed);
      if (row >= count) break;
      const id = find(words, startOf(cells + row * 8), lengthOf(cells + row * 8));
      if (id < 0) return false;
      store<i32>(ids + row * 4, id);
    }
  }
  return true;
}
