import type { Handler } from "../../../src/handler.js";
import { blame } from "../blame.js";
import type { Chain } from "../chain.js";
import type { Locate } from "../operator.js";
import { Relay } from "./relay.js";

const PENDING = Symbol("pending");

/** Gathers a batch, calls the handler on a few items at a time, and passes results on in order. */
export class MapAsync extends Relay {
  private items: unknown[] = [];
  private indices: number[] = [];

  constructor(
    private readonly op: { readonly f: Handler; readonly concurrency: number },
    next: Chain,
  ) {
    super(next);
  }

  add(item: unknown, index: number): void {
    this.items.push(item);
    this.indices.push(index);
  }

  async settle(locate: Locate | undefined): Promise<void> {
    const { items, indices, next, op } = this;
    const { comm } = next.context;
    const f = op.f.code as (item: unknown) => unknown;
    [this.items, this.indices] = [[], []];
    const results = new Array<unknown>(items.length).fill(PENDING);
    let started = 0;
    let passed = 0;
    let wake = (): void => {};

    const work = async (): Promise<void> => {
      while (started < items.length && !next.isFull()) {
        const at = started++;
        try {
          results[at] = await f(items[at]);
        } catch (thrown) {
          throw blame(thrown, op.f, locate?.(indices[at]));
        }
        if (at === passed) wake();
        await comm.pace();
      }
    };
    const pass = async (): Promise<void> => {
      while (passed < items.length && !next.isFull()) {
        if (results[passed] === PENDING) await new Promise<void>((resolve) => (wake = resolve));
        const from = passed;
        while (passed < items.length && results[passed] !== PENDING) passed++;
        await next.feed(results.slice(from, passed), (at) => locate?.(indices[from + at]));
      }
    };
    await Promise.all([
      pass(),
      ...Array.from({ length: Math.min(op.concurrency, items.length) }, work),
    ]);
  }

  end(): Promise<void> {
    return this.next.end();
  }
}
