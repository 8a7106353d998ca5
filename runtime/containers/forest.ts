import { compare } from "../../src/order.js";
import { indicesFrom, pickIntegers } from "../wire/vector.js";
import { grownWith, prefetch } from "./columns.js";
import type { KeyList } from "./key-list.js";
import { KeyTable } from "./key-table.js";

const LOOKAHEAD = 128;

/** Union-find over structural keys, on one rank. */
export class Forest {
  readonly table = new KeyTable();
  /** By slot: the parent plus 1, or for a root one less than its tree's size, negated. */
  private parents = new Int32Array(16);

  /** Joins keys 0 and 1, 2 and 3, and so on. */
  addEdges(ends: KeyList): void {
    const slots = this.table.slotsOf(ends, true);
    if (this.table.size > this.parents.length)
      this.parents = grownWith(this.parents, this.table.size, 0);
    const { parents } = this;
    for (let from = 0; from < slots.length; from += LOOKAHEAD) {
      const to = Math.min(slots.length, from + LOOKAHEAD);
      prefetch(parents, slots, from, to);
      this.unite(slots, from, to);
    }
  }

  private unite(slots: Int32Array, from: number, to: number): void {
    const { parents } = this;
    for (let at = from; at < to; at += 2) {
      const a = this.rootOf(slots[at]);
      const b = this.rootOf(slots[at + 1]);
      if (a === b) continue;
      const larger = parents[a] <= parents[b] ? a : b;
      const smaller = a + b - larger;
      parents[larger] += parents[smaller] - 1;
      parents[smaller] = larger + 1;
    }
  }

  /** By slot: the slot of the smallest key in its set. */
  smallest(): Int32Array {
    const roots = this.roots();
    return pickIntegers(this.leastByRoot(roots), roots);
  }

  private roots(): Int32Array {
    const roots = new Int32Array(this.table.size);
    for (let slot = 0; slot < roots.length; slot++) roots[slot] = this.rootOf(slot);
    return roots;
  }

  private leastByRoot(roots: Int32Array): Int32Array {
    const { keys } = this.table;
    const { codes } = keys;
    const integers = keys.offsets.length === 0;
    const least = indicesFrom(0, roots.length);
    for (let slot = 0; slot < roots.length; slot++) {
      const best = least[roots[slot]];
      if (integers ? codes[slot] < codes[best] : compare(keys.keyAt(slot), keys.keyAt(best)) < 0) {
        least[roots[slot]] = slot;
      }
    }
    return least;
  }

  private rootOf(slot: number): number {
    const { parents } = this;
    for (let parent; (parent = parents[slot]) > 0; slot = parent - 1) {
      if (parents[parent - 1] > 0) parents[slot] = parents[parent - 1];
    }
    return slot;
  }
}
