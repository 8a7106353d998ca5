import type { Handler } from "../../../src/handler.js";
import { blaming } from "../blame.js";
import type { Chain } from "../chain.js";
import { Relay } from "./relay.js";

const RUN_ITEMS = 65_536;
const BATCH_ITEMS = 1024;

export class MapPartitions extends Relay {
  private items: unknown[] = [];

  constructor(
    private readonly f: Handler,
    next: Chain,
  ) {
    super(next);
  }

  add(item: unknown): void {
    if (this.items.push(item) === RUN_ITEMS) this.flush();
  }

  settle(): Promise<void> {
    return this.next.settle();
  }

  async end(): Promise<void> {
    if (this.items.length > 0) this.flush();
    await this.next.settle();
    await this.next.end();
  }

  private flush(): void {
    const { items, next } = this;
    const f = this.f.code as (items: Iterable<unknown>) => Iterable<unknown>;
    this.items = [];
    blaming(this.f, () => {
      const results: unknown[] = [];
      for (const result of f(items)) {
        if (results.push(result) < BATCH_ITEMS) continue;
        next.push(results.splice(0));
        if (next.relieve()) return;
      }
      next.push(results);
    });
  }
}
