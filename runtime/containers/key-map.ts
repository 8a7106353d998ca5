import { KeyTable } from "./key-table.js";

const ERASED = Symbol("erased");
/** Fewer erased keys than this are not worth a new table. */
const LEAST_WASTE = 64;

/** Values by structural key, on one rank. */
export class KeyMap<K, V> {
  size = 0;
  private table = new KeyTable();
  private values: Array<V | typeof ERASED> = [];
  /** While there are any, slots must stay where they are. */
  private readers = 0;

  /** The key's slot, or -1. It holds until a key is erased. */
  find(key: K): number {
    const slot = this.table.find(key);
    return slot >= 0 && this.values[slot] !== ERASED ? slot : -1;
  }

  at(slot: number): V {
    return this.values[slot] as V;
  }

  put(slot: number, value: V): void {
    this.values[slot] = value;
  }

  get(key: K): V | undefined {
    const slot = this.find(key);
    return slot < 0 ? undefined : this.at(slot);
  }

  /** The map keeps `key`, so the caller must not change it. */
  set(key: K, value: V): void {
    const slot = this.table.slotOf(key);
    if (slot === this.values.length || this.values[slot] === ERASED) this.size++;
    this.values[slot] = value;
  }

  erase(key: K): void {
    const slot = this.find(key);
    if (slot < 0) return;
    this.values[slot] = ERASED;
    const waste = this.values.length - --this.size;
    if (waste > this.size + LEAST_WASTE && this.readers === 0) this.compact();
  }

  /** The map may change meanwhile. Keys that it never had before are left out. */
  *entries(): Generator<readonly [K, V]> {
    const { table, values } = this;
    this.readers++;
    try {
      for (let slot = 0, end = values.length; slot < end; slot++) {
        const value = values[slot];
        if (value !== ERASED) yield [table.keys.keyAt(slot) as K, value];
      }
    } finally {
      this.readers--;
    }
  }

  private compact(): void {
    const { table, values } = this;
    this.table = new KeyTable();
    this.values = values.filter((value) => value !== ERASED);
    values.forEach((value, slot) => value === ERASED || this.table.slotOf(table.keys.keyAt(slot)));
  }
}
