// The components workload on one thread, tuned by hand: digits parsed in place, keys looked up a
// batch at a time in a typed-array table with the cache misses overlapped, and union by size.
// It validates nothing.
// Usage: node union-find.js DIR
import { openSync, readSync } from "node:fs";

const bytes = Buffer.alloc(1 << 13);
const ends = new Int32Array(bytes.length);
const places = new Int32Array(bytes.length);
const fetched = new Int32Array(1);
let shift = 16;
let cells = new Int32Array(2 << (32 - shift));
let parents = new Int32Array(cells.length / 4).fill(-1);
let vertices = 0;
let merges = 0;

const homeOf = (key, shift) => (Math.imul(key ^ (key >>> 15), 0x9e3779b1) >>> shift) << 1;

function placeOf(cells, key, home) {
  let at = home;
  while (cells[at + 1] !== 0 && cells[at] !== key) at = (at + 2) & (cells.length - 1);
  return at;
}

function rehash(old, cells, shift) {
  for (let from = 0; from < old.length; from += 2) {
    if (old[from + 1] === 0) continue;
    const at = placeOf(cells, old[from], homeOf(old[from], shift));
    cells[at] = old[from];
    cells[at + 1] = old[from + 1];
  }
}

function grow() {
  const [oldCells, oldParents] = [cells, parents];
  cells = new Int32Array(oldCells.length * 2).fill(0);
  parents = new Int32Array(oldParents.length * 2).fill(-1);
  parents.set(oldParents);
  rehash(oldCells, cells, --shift);
}

function parse(end) {
  let count = 0;
  for (let at = 0, value = 0; at < end; at++) {
    const digit = bytes[at] - 48;
    if (digit >= 0) value = (Math.imul(value, 10) + digit) | 0;
    else {
      ends[count++] = value;
      value = 0;
    }
  }
  return count;
}

function findHomes(count, shift) {
  for (let index = 0; index < count; index++) places[index] = homeOf(ends[index], shift);
}

function touch(array, count) {
  let bits = 0;
  for (let index = 0; index < count; index++) bits ^= array[places[index]];
  fetched[0] = bits;
}

function number(cells, count) {
  for (let index = 0; index < count; index++) {
    const at = placeOf(cells, ends[index], places[index]);
    if (cells[at + 1] === 0) {
      cells[at] = ends[index];
      cells[at + 1] = ++vertices;
    }
    places[index] = cells[at + 1] - 1;
  }
}

function rootOf(parents, slot) {
  for (let parent; (parent = parents[slot]) >= 0; slot = parent) {
    if (parents[parent] >= 0) parents[slot] = parents[parent];
  }
  return slot;
}

function unite(parents, count) {
  for (let index = 0; index < count; index += 2) {
    const a = rootOf(parents, places[index]);
    const b = rootOf(parents, places[index + 1]);
    if (a === b) continue;
    const larger = parents[a] <= parents[b] ? a : b;
    parents[larger] += parents[a + b - larger];
    parents[a + b - larger] = larger;
    merges++;
  }
}

function addEdges(count) {
  while (vertices + count > parents.length) grow();
  findHomes(count, shift);
  touch(cells, count);
  number(cells, count);
  touch(parents, count);
  unite(parents, count);
}

const file = openSync(`${process.argv[2]}/edges.csv`);
const chunk = Buffer.alloc(1 << 18);
let position = "source,target\n".length;
for (let length; (length = readSync(file, chunk, 0, chunk.length, position)) > 0;) {
  const whole = chunk.lastIndexOf(10, length - 1) + 1;
  for (let from = 0, to; from < whole; from = to) {
    to = chunk.lastIndexOf(10, Math.min(whole, from + bytes.length) - 1) + 1;
    addEdges(parse(chunk.copy(bytes, 0, from, to)));
  }
  position += whole;
}
console.log(vertices - merges);
