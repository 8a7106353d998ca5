import type { Remote } from "../../../src/remote.js";
import type { MultiMap } from "../api/containers.js";
import type { Host } from "../host.js";
import { expect, finished } from "../misuse.js";
import { RankKeyed } from "./keyed.js";

const aList = { expected: "an array of values, or undefined", accepts: Array.isArray };

/** One rank's share of a multimap. */
export class RankMultiMap<K, V>
  extends RankKeyed<K, V[], readonly [K, V]>
  implements MultiMap<K, V>
{
  private readonly inserting = this.port("asyncInsert", (reader) => {
    const key = reader.value<K>();
    const value = reader.value<V>();
    if (!this.cells.get(key)?.push(value)) this.cells.set(key, [value]);
  });

  private readonly visiting = this.port("asyncVisit", (reader, visit, arity) => {
    const key = reader.value<K>();
    const old = this.cells.get(key);
    const values = finished(reader.visit(visit, old ?? [], key, arity - 1)) as V[] | undefined;
    if (values === undefined) return;
    expect("asyncVisit", "what a multimap's visit returns", values, aList);
    if (values.length === 0) this.cells.erase(key);
    else if (values !== old) this.cells.set(key, [...values]);
  });

  constructor(host: Host) {
    super(host, "multiMap");
  }

  asyncInsert(key: K, value: V): void {
    this.sendPair(this.inserting, key, value);
  }

  asyncVisit<Args extends unknown[]>(
    key: K,
    visit: Remote<(values: readonly V[], key: K, ...args: Args) => readonly V[] | void>,
    ...args: Args
  ): void {
    this.sendVisit(this.visiting, key, visit, args);
  }

  get(key: K): Promise<V[]> {
    return this.read(key);
  }

  localGet(key: K): readonly V[] {
    return this.localRead(key) ?? [];
  }

  *localItems(): Iterable<readonly [K, V]> {
    for (const [key, values] of this.cells.entries()) {
      for (const value of values.slice()) yield [key, value];
    }
  }

  forAll(each: (value: V, key: K) => void): Promise<void> {
    return this.forEach(each, ([key, value]) => each(value, key));
  }

  protected override localSize(): number {
    let size = 0;
    for (const [, values] of this.cells.entries()) size += values.length;
    return size;
  }

  protected override shown(values: V[] | undefined): V[] {
    return values ?? [];
  }

  protected insert([key, value]: readonly [K, V]): void {
    this.asyncInsert(key, value);
  }
}
