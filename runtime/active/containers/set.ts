import type { Remote } from "../../../src/remote.js";
import type { DistributedSet } from "../api/containers.js";
import type { Host } from "../host.js";
import { finished } from "../misuse.js";
import { RankKeyed } from "./keyed.js";

type Visit<K, Args extends unknown[]> = Remote<(fact: boolean, key: K, ...args: Args) => void>;

/** One rank's share of a set. */
export class RankSet<K> extends RankKeyed<K, true, K> implements DistributedSet<K> {
  private readonly inserting = this.port("asyncInsert", (reader) => {
    this.cells.set(reader.value(), true);
  });

  private readonly telling = this.port("asyncInsertAndVisit", (reader, visit, arity) => {
    const key = reader.value<K>();
    const { size } = this.cells;
    this.cells.set(key, true);
    finished(reader.visit(visit, this.cells.size > size, key, arity - 1));
  });

  private readonly visiting = this.port("asyncVisit", (reader, visit, arity) => {
    const key = reader.value<K>();
    finished(reader.visit(visit, this.cells.find(key) >= 0, key, arity - 1));
  });

  constructor(host: Host) {
    super(host, "set");
  }

  asyncInsert(key: K): void {
    this.sendKey(this.inserting, key);
  }

  asyncInsertAndVisit<Args extends unknown[]>(key: K, visit: Visit<K, Args>, ...args: Args): void {
    this.sendVisit(this.telling, key, visit, args);
  }

  asyncVisit<Args extends unknown[]>(key: K, visit: Visit<K, Args>, ...args: Args): void {
    this.sendVisit(this.visiting, key, visit, args);
  }

  has(key: K): Promise<boolean> {
    return this.read(key);
  }

  *localItems(): Iterable<K> {
    for (const [key] of this.cells.entries()) yield key;
  }

  forAll(each: (key: K) => void): Promise<void> {
    return this.forEach(each, each);
  }

  protected override shown(cell: true | undefined): boolean {
    return cell ?? false;
  }

  protected insert(key: K): void {
    this.asyncInsert(key);
  }
}
