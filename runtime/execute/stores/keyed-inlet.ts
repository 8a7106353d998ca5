import type { Into } from "../../../src/plan/plan.js";
import { KeyList } from "../../containers/key-list.js";
import type { KeyedRows } from "../../containers/shuffle.js";
import type { KeyWatch } from "../../trace/recorder.js";
import type { Code } from "../code.js";
import { Gatherer } from "../gatherer.js";
import type { Operator } from "../operator.js";
import type { EarlyFinder } from "../operators/early-finder.js";

/** Gathers keys and values, and hands them over `limit()` at a time. The keys are only lent. */
export class KeyedInlet implements Operator {
  private readonly keys = new KeyList();
  private readonly values: Gatherer;
  private watch: KeyWatch | undefined;

  constructor(
    private readonly handlers: Pick<Into, "key" | "value" | "keeps">,
    private readonly limit: () => number,
    private readonly take: (rows: KeyedRows) => void,
    /** Finds a slot, to be gathered in place of an item's key. */
    private readonly finder?: EarlyFinder,
  ) {
    this.values = new Gatherer(limit(), () => this.close(), handlers.keeps);
  }

  emit(code: Code, item: string): void {
    const { key, value } = this.handlers;
    const keys = code.bind("keys", this.keys);
    code.line(`${keys}.add(${this.finder?.emit(code, item) ?? code.call(key!, item)});`);
    this.watch ??= code.watchKeys?.({ count: () => this.keys.length, at: (at) => this.keyAt(at) });
    this.values.emit(code, value ? code.call(value, item) : item);
  }

  close(): void {
    if (this.values.length === 0) return;
    this.take({ keys: this.keys, lanes: [this.values.take()] });
    this.watch?.flush();
    this.keys.clear();
    this.values.room = this.limit();
  }

  private keyAt(index: number): unknown {
    const { finder, keys } = this;
    return finder ? finder.keyIn(keys.codes[index]) : keys.keyAt(index);
  }
}
