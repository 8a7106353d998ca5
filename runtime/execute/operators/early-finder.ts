import type { Handler } from "../../../src/handler.js";
import { KeyTable } from "../../containers/key-table.js";
import type { Spread } from "../../spill/spread.js";
import type { Code } from "../code.js";
import { Grouping } from "../stores/grouping.js";
import { SlotFinder } from "../stores/slot-finder.js";
import type { Lookup } from "./matcher.js";

/** A larger table misses the cache, and is better asked for many keys at once. */
const MOST_KEYS = 2 ** 14;
const UNMATCHED = Symbol("any key without a match");

/**
 * Finds a join's keys inside the loop, where a reader's words can be found by their ids. What goes
 * on in a key's place is its slot.
 */
export class EarlyFinder {
  readonly lookup: Lookup;
  private readonly finder: SlotFinder;

  private constructor(
    key: Handler,
    private readonly table: KeyTable,
    { sides }: Grouping,
  ) {
    this.finder = new SlotFinder(key);
    const slotsOf: Lookup["table"]["slotsOf"] = ({ codes, length }) => codes.slice(0, length);
    this.lookup = { table: { size: table.size, slotsOf }, sides };
  }

  /** For a small table that has every key, and keys other than integers. */
  static for(key: Handler, held: Grouping | Spread): EarlyFinder | undefined {
    if (!(held instanceof Grouping)) return undefined;
    const { table } = held;
    const pays = table instanceof KeyTable && table.keys.offsets.length > 0;
    return pays && table.size <= MOST_KEYS ? new EarlyFinder(key, table, held) : undefined;
  }

  /** For a trace. */
  keyIn(slot: number): unknown {
    return slot < 0 ? UNMATCHED : this.table.keys.keyAt(slot);
  }

  emit(code: Code, item: string): string {
    const table = code.bind("table", this.table);
    // One more, since the finder remembers only slots from 0.
    const found = this.finder.emit(code, item, (key) => `(${table}.find(${key}) + 1)`);
    return code.constant("slot", `${found} - 1`);
  }
}
