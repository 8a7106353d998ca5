import type { Bag } from "../api/containers.js";
import type { Host } from "../host.js";
import { sumsOf } from "../team.js";
import { RankContainer } from "./container.js";

/** One rank's share of a bag. */
export class RankBag<A> extends RankContainer<A> implements Bag<A> {
  private items: A[] = [];
  private nextRank = this.rank;

  private readonly inserting = this.port("asyncInsert", (reader) => {
    this.items.push(reader.value());
  });

  constructor(host: Host) {
    super(host, "bag");
  }

  asyncInsert(item: A): void {
    this.sendTo((this.nextRank = (this.nextRank + 1) % this.ranks), item);
  }

  localInsert(item: A): void {
    this.items.push(this.host.codec.copy(item));
  }

  *localItems(): Iterable<A> {
    const { items } = this;
    for (let at = 0, end = items.length; at < end; at++) yield items[at];
  }

  forAll(each: (item: A) => void): Promise<void> {
    return this.forEach(each, each);
  }

  gather(): Promise<A[]> {
    return this.gatherSorted();
  }

  rebalance(): Promise<void> {
    return this.settled("rebalance", async () => {
      const items = this.takeAll();
      const { before, total } = await sumsOf(this.host.step("rebalance"), items.length);
      items.forEach((item, at) =>
        this.move(Math.floor(((before + at) * this.ranks) / total), item),
      );
      await this.host.barrier();
    });
  }

  shuffle(): Promise<void> {
    const below = (count: number): number => Math.floor(this.host.random() * count);
    return this.settled("shuffle", async () => {
      for (const item of this.takeAll()) this.move(below(this.ranks), item);
      await this.host.barrier();
      const { items } = this;
      for (let at = items.length - 1; at > 0; at--) {
        const other = below(at + 1);
        [items[at], items[other]] = [items[other], items[at]];
      }
    });
  }

  protected localSize(): number {
    return this.items.length;
  }

  protected localClear(): void {
    this.items = [];
  }

  protected insert(item: A): void {
    this.localInsert(item);
  }

  protected savedItems(): Iterable<A> {
    return this.items;
  }

  protected restoreItem(item: A): void {
    this.asyncInsert(item);
  }

  private takeAll(): A[] {
    const { items } = this;
    this.items = [];
    return items;
  }

  private move(to: number, item: A): void {
    if (to === this.rank) this.items.push(item);
    else this.sendTo(to, item);
  }

  private sendTo(to: number, item: A): void {
    this.post.begin(to, this.inserting, undefined, 1).write(item);
    this.post.end();
  }
}
