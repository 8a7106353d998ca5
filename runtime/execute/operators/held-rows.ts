import { concat } from "../../containers/concat.js";
import type { KeyList } from "../../containers/key-list.js";
import { KeyTable } from "../../containers/key-table.js";
import type { Memory } from "../../spill/memory.js";
import { Spread } from "../../spill/spread.js";
import { indicesFrom, pick, type Vector } from "../../wire/vector.js";
import type { Grouping } from "../stores/grouping.js";

const PART_ROWS = 2 ** 16;

/** The held rows of the one key in `key`, a part at a time. An absent key has no part. */
function* partsOf(held: Grouping | Spread, key: KeyList): Generator<Vector> {
  if (held instanceof Spread) {
    const wanted = new KeyTable();
    wanted.slotsOf(key, true);
    for (const [{ keys, lanes }] of held.readAround(key.codes[0])) {
      const slots = wanted.slotsOf(keys, false);
      const indices = indicesFrom(0, keys.length).filter((at) => slots[at] === 0);
      if (indices.length > 0) yield pick(lanes[0], indices);
    }
    return;
  }
  const [slot] = held.table.slotsOf(key, false);
  if (slot < 0) return;
  if (held.sides.length === 0) return yield [];
  const [{ rows, order, starts }] = held.sides;
  for (let from = starts[slot]; from < starts[slot + 1]; from += PART_ROWS) {
    yield pick(rows, order.subarray(from, Math.min(starts[slot + 1], from + PART_ROWS)));
  }
}

/** What the held side of a join has for the one key in `key`, unless that is more than `mostBytes`. */
export function heldRowsOf(
  held: Grouping | Spread,
  key: KeyList,
  keysOnly: boolean,
  memory: Memory,
  mostBytes: number,
): { isPresent: boolean; rows: Vector } | undefined {
  const parts: Vector[] = [];
  let bytes = 0;
  for (const part of partsOf(held, key)) {
    if (keysOnly) return { isPresent: true, rows: [] };
    if ((bytes += memory.weigh(part)) > mostBytes) return undefined;
    parts.push(part);
  }
  return { isPresent: parts.length > 0, rows: concat(parts) };
}
