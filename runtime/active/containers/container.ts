import { aDirectory, aFunction } from "../../../src/arguments.js";
import type { Flow } from "../../../src/flow.js";
import { compare } from "../../../src/order.js";
import { type Opened, openCheckpoint } from "../../checkpoint/load.js";
import { batchesOf, saveCheckpoint } from "../../checkpoint/save.js";
import { valuesOf } from "../../wire/vector.js";
import { expect, finished } from "../misuse.js";
import { draining, flowOf, runPipeline, Share } from "../pipelines.js";
import { Shared } from "../roster.js";
import { concatenated } from "../team.js";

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
  /** What a save holds for this rank, and what `restore` does with each of those on some rank. */
  protected abstract savedItems(): Iterable<unknown>;
  protected abstract restoreItem(item: never): void;
  /** Collective: what a save has to know besides the items. */
  protected savedState?(): Promise<Opened["state"]>;
  /** Collective, once it is empty. */
  protected readyFor?(saved: Opened): Promise<void> | void;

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

  save(directory: string): Promise<void> {
    expect("save", "the directory", directory, aDirectory);
    return this.settled("save", async () => {
      await this.prepare?.();
      const subject = { kind: this.kind, state: await this.savedState?.() };
      const runs = [{ place: this.rank, batches: batchesOf(this.savedItems()) }];
      await saveCheckpoint(this.host.comm, directory, subject, runs);
    });
  }

  restore(directory: string): Promise<boolean> {
    expect("restore", "the directory", directory, aDirectory);
    return this.settled("restore", async () => {
      const { host } = this;
      const saved = await openCheckpoint(host.comm, directory, this.kind);
      if (!saved) return false;
      this.localClear();
      await this.readyFor?.(saved);
      await host.barrier();
      for (const batch of saved.batches()) {
        const items = valuesOf(batch);
        for (let at = 0; at < items.length; at++) this.restoreItem(items[at] as never);
        await host.comm.pace();
      }
      await host.barrier();
      return true;
    });
  }

  protected settled<T>(name: string, work: () => T | Promise<T>): Promise<T> {
    return this.host.settled(`${name} of ${this.label}`, work);
  }

  /** Only inside `settled`. */
  protected total(count: number): Promise<number> {
    return this.host.step("sum").across(count, (left, right) => left + right);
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
