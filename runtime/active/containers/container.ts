import { aFunction } from "../../../src/arguments.js";
import type { Flow } from "../../../src/flow.js";
import { compare } from "../../../src/order.js";
import { expect, finished } from "../misuse.js";
import { draining, flowOf, runPipeline, Share } from "../pipelines.js";
import { Shared } from "../roster.js";
import { combined, concatenated } from "../team.js";

/** The collectives that every container has, built on its share of the items. */
export abstract class RankContainer<Item, Inserted = Item> extends Shared {
  protected readonly post = this.host.post;
  protected readonly rank = this.host.comm.rank;
  protected readonly ranks = this.host.comm.size;
  /** Whether the items of lower ranks come first. */
  protected readonly ranked: boolean = false;

  abstract localItems(): Iterable<Item>;
  protected abstract localSize(): number;
  protected abstract localClear(): void;
  /** What `fill` does with an item. */
  protected abstract insert(item: Inserted): void;
  /** Collective: what has to happen before `localItems` is right. */
  protected prepare?(): Promise<void>;

  size(): Promise<number> {
    return this.settled("size", () => this.total(this.localSize()));
  }

  clear(): Promise<void> {
    return this.settled("clear", () => this.localClear());
  }

  flow(): Flow<Item> {
    const share = new Share(() => this.localItems(), this.prepare?.bind(this));
    return flowOf(this.host, this.label, share, this.ranked);
  }

  fill(flow: Flow<Inserted>): Promise<void> {
    const job = draining(`fill of ${this.label}`, flow, (item) => this.insert(item));
    return this.settled("fill", async () => void (await runPipeline(this.host, job)));
  }

  protected settled<T>(name: string, work: () => T | Promise<T>): Promise<T> {
    return this.host.settled(`${name} of ${this.label}`, work);
  }

  /** Only inside `settled`. */
  protected total(count: number): Promise<number> {
    return combined(this.host.step("sum"), count, (left, right) => left + right);
  }

  /** Sorted, so that the result does not depend on the rank count or the order of arrival. */
  protected gatherSorted(): Promise<Item[]> {
    return this.settled("gather", async () => {
      if (this.prepare) await this.prepare();
      const own = Array.from(this.localItems(), (item) => this.host.codec.copy(item));
      // Sorting moves a bare `undefined` to the end by itself, which is its place in our order too.
      return (await concatenated(this.host.step("gather"), own)).sort(compare);
    });
  }

  /** `call` gives one item to `each`. */
  protected forEach(each: unknown, call: (item: Item) => unknown): Promise<void> {
    expect("forAll", "the argument", each, aFunction);
    return this.settled("forAll", async () => {
      if (this.prepare) await this.prepare();
      this.host.blaming("forAll", each, () => {
        for (const item of this.localItems()) finished(call(item));
      });
      await this.host.barrier();
    });
  }
}
