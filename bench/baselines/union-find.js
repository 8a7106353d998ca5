// The components workload on one thread, tuned by hand: digits parsed in place, a batch of keys
// looked up at a time in a typed-array table, and union by size. It validates nothing.
// Usage: node union-find.js DIR
import { openSync, readSync } from "node:fs";

let shift = 16;
let cells = new Int32Array(2 << (32 - shift));
let parents = new Int32Array(cells.length / 4).fill(-1);
let vertices = 0;
let merges = 0;

function placeOf(key) {
  const mask = cells.length - 1;
  let at = (Math.imul(key ^ (key >>> 15), 0x9e3779b1) >>> shift) << 1;
  while (cells[at + 1] !== 0 && cells[at] !== key) at = (at + 2) & mask;
  return at;
}

function grow() {
  const [oldCells, oldParents] = [cells, parents];
  shift--;
  cells = new Int32Array(oldCells.length * 2);
  parents = new Int32Array(oldParents.length * 2).fill(-1);
  parents.set(oldParents);
  for (let from = 0; from < oldCells.length; from += 2) {
    if (oldCells[from + 1] === 0) continue;
    const at = placeOf(oldCells[from]);
    cells[at] = oldCells[from];
    cells[at + 1] = oldCells[from + 1];
  }
}

function rootOf(slot) {
  while (parents[slot] >= 0) {
    if (parents[parents[slot]] >= 0) parents[slot] = parents[parents[slot]];
    slot = parents[slot];
  }
  return slot;
}

function addEdges(ends, count) {
  while (vertices + count > parents.length) grow();
  for (let index = 0; index < count; index++) {
    const at = placeOf(ends[index]);
    if (cells[at + 1] === 0) {
      cells[at] = ends[index];
      cells[at + 1] = ++vertices;
    }
    ends[index] = cells[at + 1] - 1;
  }
  for (let index = 0; index < count; index += 2) {
    const a = rootOf(ends[index]);
    const b = rootOf(ends[index + 1]);
    if (a === b) continue;
    const larger = parents[a] <= parents[b] ? a : b;
    parents[larger] += parents[a + b - larger];
    parents[a + b - larger] = larger;
    merges++;
  }
}

function read(path) {
  const file = openSync(path);
  const bytes = Buffer.alloc(1 << 16);
  const ends = new Int32Array(bytes.length);
  let position = "source,target\n".length;
  for (let length; (length = readSync(file, bytes, 0, bytes.length, position)) > 0;) {
    const end = bytes.lastIndexOf(10, length - 1) + 1;
    let count = 0;
    for (let at = 0, value = 0; at < end; at++) {
      const digit = bytes[at] - 48;
      if (digit >= 0) value = (value * 10 + digit) | 0;
      else {
        ends[count++] = value;
        value = 0;
      }
    }
    addEdges(ends, count);
    position += end;
  }
}

read(`${process.argv[2]}/edges.csv`);
console.log(vertices - merges);
