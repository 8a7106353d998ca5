import type { Lane } from "../wire/lanes.js";
import { grown } from "./columns.js";

/** Many values for each slot of a table, as chains through one list. */
export class Buckets {
  readonly values: unknown[] = [];
  /** By slot and by value: the position in `values` of the newest and of the next older, plus 1. */
  private heads = new Int32Array(16);
  private links = new Int32Array(16);

  add(slots: Int32Array, values: Lane, tableSize: number): void {
    const total = this.values.length + slots.length;
    if (tableSize > this.heads.length) this.heads = grown(this.heads, tableSize);
    if (total > this.links.length) this.links = grown(this.links, total);
    const { heads, links } = this;
    for (let at = 0; at < slots.length; at++) {
      links[this.values.length] = heads[slots[at]];
      heads[slots[at]] = this.values.push(values[at]);
    }
  }

  /** A position in `values`, or -1. */
  first(slot: number): number {
    return slot >= 0 && slot < this.heads.length ? this.heads[slot] - 1 : -1;
  }

  after(position: number): number {
    return this.links[position] - 1;
  }

  /** In the order in which they came. */
  valuesOf(slot: number): unknown[] {
    const values: unknown[] = [];
    for (let at = this.first(slot); at >= 0; at = this.after(at)) values.push(this.values[at]);
    return values.reverse();
  }
}
