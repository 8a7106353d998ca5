import type { Remote } from "../../../src/remote.js";
import type { DistributedMap } from "../api/containers.js";
import type { Host } from "../host.js";
import { finished } from "../misuse.js";
import { Combining } from "./combining.js";
import { RankKeyed } from "./keyed.js";

/** One rank's share of a map. */
export class RankMap<K, V>
  extends RankKeyed<K, V, readonly [K, V]>
  implements DistributedMap<K, V>
{
  private readonly inserting = this.port("asyncInsert", (reader) => {
    const key = reader.value<K>();
    const value = reader.value<V>();
    if (this.cells.find(key) < 0) this.cells.set(key, value);
  });

  private readonly setting = this.port("asyncSet", (reader) => {
    this.cells.set(reader.value(), reader.value());
  });

  private readonly reducing = this.port("asyncReduce", (reader, combine) => {
    const { cells } = this;
    const key = reader.value<K>();
    const value = reader.value<V>();
    const slot = cells.find(key);
    if (slot < 0) cells.set(key, value);
    else cells.put(slot, finished(combine(cells.at(slot), value)) as V);
  });

  private readonly visiting = this.port("asyncVisit", (reader, visit, arity) => {
    const { cells } = this;
    const key = reader.value<K>();
    const slot = cells.find(key);
    const value = reader.visit(visit, slot < 0 ? undefined : cells.at(slot), key, arity - 1) as V;
    if (finished(value) === undefined) return;
    if (slot < 0) cells.set(key, value);
    else cells.put(slot, value);
  });

  private readonly combining = new Combining<K>(this.host, this.reducing, (key) =>
    this.ownerOf(key),
  );

  constructor(host: Host) {
    super(host, "map");
  }

  asyncInsert(key: K, value: V): void {
    this.sendPair(this.inserting, key, value);
  }

  asyncSet(key: K, value: V): void {
    this.sendPair(this.setting, key, value);
  }

  asyncReduce(key: K, value: V, combine: Remote<(left: V, right: V) => V>): void {
    this.combining.add(key, value, combine);
  }

  asyncVisit<Args extends unknown[]>(
    key: K,
    visit: Remote<(value: V | undefined, key: K, ...args: Args) => V | void>,
    ...args: Args
  ): void {
    this.sendVisit(this.visiting, key, visit, args);
  }

  get(key: K): Promise<V | undefined> {
    return this.read(key);
  }

  localGet(key: K): V | undefined {
    return this.localRead(key);
  }

  localItems(): Iterable<readonly [K, V]> {
    return this.cells.entries();
  }

  forAll(each: (value: V, key: K) => void): Promise<void> {
    return this.forEach(each, ([key, value]) => each(value, key));
  }

  protected insert([key, value]: readonly [K, V]): void {
    this.asyncSet(key, value);
  }
}
