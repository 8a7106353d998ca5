// A multiset and a counting set hold the same thing, and differ in what they call an item.
import { wholeFrom } from "../../../src/arguments.js";
import { compare } from "../../../src/order.js";
import type { Remote } from "../../../src/remote.js";
import type { CountingSet, MultiSet } from "../api/containers.js";
import { expect, finished } from "../misuse.js";
import { combined } from "../team.js";
import { Combining } from "./combining.js";
import { RankKeyed } from "./keyed.js";

const add = (left: number, right: number): number => left + right;

abstract class RankCounted<K, Item> extends RankKeyed<K, number, Item, K> {
  private readonly adding = this.port("asyncInsert", (reader) => {
    const { cells } = this;
    const key = reader.value<K>();
    const slot = cells.find(key);
    if (slot < 0) cells.set(key, reader.value());
    else cells.put(slot, cells.at(slot) + reader.value<number>());
  });

  private readonly visiting = this.port("asyncVisit", (reader, visit, arity) => {
    const key = reader.value<K>();
    finished(reader.visit(visit, this.cells.get(key) ?? 0, key, arity - 1));
  });

  private readonly combining = new Combining<K>(
    this.host,
    this.adding,
    (key) => this.ownerOf(key),
    add,
  );

  asyncInsert(key: K): void {
    this.combining.add(key, 1, add);
  }

  asyncVisit<Args extends unknown[]>(
    key: K,
    visit: Remote<(count: number, key: K, ...args: Args) => void>,
    ...args: Args
  ): void {
    this.sendVisit(this.visiting, key, visit, args);
  }

  count(key: K): Promise<number> {
    return this.read(key);
  }

  protected override shown(count: number | undefined): number {
    return count ?? 0;
  }

  protected insert(key: K): void {
    this.asyncInsert(key);
  }
}

/** One rank's share of a multiset. */
export class RankMultiSet<K> extends RankCounted<K, K> implements MultiSet<K> {
  *localItems(): Iterable<K> {
    for (const [key, count] of this.cells.entries()) for (let n = 0; n < count; n++) yield key;
  }

  forAll(each: (key: K) => void): Promise<void> {
    return this.forEach(each, each);
  }

  protected override localSize(): number {
    let size = 0;
    for (const [, count] of this.cells.entries()) size += count;
    return size;
  }
}

/** One rank's share of a counting set. */
export class RankCountingSet<K>
  extends RankCounted<K, readonly [K, number]>
  implements CountingSet<K>
{
  localItems(): Iterable<readonly [K, number]> {
    return this.cells.entries();
  }

  forAll(each: (count: number, key: K) => void): Promise<void> {
    return this.forEach(each, ([key, count]) => each(count, key));
  }

  topK(k: number): Promise<Array<readonly [K, number]>> {
    expect("topK", "k", k, wholeFrom(0));
    type Entries = Array<readonly [K, number]>;
    const best = (entries: Entries): Entries =>
      entries.sort((a, b) => b[1] - a[1] || compare(a[0], b[0])).slice(0, k);
    return this.settled(`topK(${k})`, () => {
      let own: Entries = [];
      let least = 0;
      for (const entry of this.cells.entries()) {
        if (entry[1] < least || own.push(entry) < 2 * k + 64) continue;
        own = best(own);
        least = own.at(-1)?.[1] ?? Infinity;
      }
      own = this.host.codec.copy(best(own));
      return combined(this.host.step("topK"), own, (left, right) => best(left.concat(right)));
    });
  }
}
