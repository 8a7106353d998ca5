// A partitioned join sends every row of a key to one rank. That rank watches for a key which makes
// much of its work, and gives all ranks a copy of the key's held rows. From then on the key's
// streamed rows are dealt out evenly, wherever they come from.
import { groupIndices } from "../../containers/columns.js";
import { KeyTable } from "../../containers/key-table.js";
import type { KeyedRows, Shuffle } from "../../containers/shuffle.js";
import { keysAt, type Spread } from "../../spill/spread.js";
import { indicesFrom, pick } from "../../wire/vector.js";
import type { Context } from "../context.js";
import type { Grouping } from "../stores/grouping.js";
import { Heat } from "./heat.js";
import { heldRowsOf } from "./held-rows.js";
import type { Lookup, Matcher } from "./matcher.js";

/** All share the join's one channel, so no handler of it starts while another is in the route. */
const enum Tag {
  ToOwner,
  /** One key, and all its held rows. */
  Copy,
  /** One key that the held side lacks. */
  Absent,
  /** Streamed rows of one hot key, to be matched where they arrive. */
  Dealt,
}

/** Of the memory budget, for the copies from all owners together. */
const COPIES_SHARE = 1 / 4;
/** Fewer matches than this are not worth a frame of their own. */
const LEAST_DEAL = 64;
const FIRST = Int32Array.of(0);

interface HotKey {
  /** Absent until the copy has come. Another rank may have had it sooner, and dealt `early` rows. */
  copy: Lookup | undefined;
  readonly early: KeyedRows[];
}

const rowsAt = ({ keys, lanes }: KeyedRows, indices: Int32Array): KeyedRows => ({
  keys: keysAt(keys, indices),
  lanes: lanes.map((lane) => pick(lane, indices)),
});

/** Stands between a join's streamed rows and its shuffle, on both sides. */
export class HotKeys {
  private readonly table = new KeyTable();
  /** By slot of `table`. */
  private readonly keys: HotKey[] = [];
  private readonly heat: Heat;
  private readonly releases: Array<() => void> = [];
  /** By rank: the matches that this one has dealt to it. */
  private readonly dealt: Float64Array;
  /** All ranks, starting with a different one on each. */
  private readonly ranks: number[];
  private room: number;

  constructor(
    private readonly context: Context,
    private readonly shuffle: Shuffle,
    private readonly matcher: Matcher,
    private readonly held: Grouping | Spread,
    private readonly keysOnly: boolean,
    /** Takes the rows that are matched at their owner. */
    private readonly keep: (rows: KeyedRows) => void,
  ) {
    const { comm, memory } = context;
    this.heat = new Heat(held, comm.size);
    this.dealt = new Float64Array(comm.size);
    this.ranks = Array.from(this.dealt, (_, step) => (comm.rank + step) % comm.size);
    this.room = (memory.limit * COPIES_SHARE) / comm.size;
  }

  send(rows: KeyedRows): void {
    this.shuffle.send(this.dealHot(rows), Tag.ToOwner);
  }

  receive(rows: KeyedRows, tag: Tag): void {
    if (tag === Tag.Dealt) {
      const { copy, early } = this.entryOf(rows);
      if (copy) this.matcher.match(rows, copy);
      else early.push(rows);
    } else if (tag === Tag.ToOwner) {
      for (const at of this.heat.hotAmong(rows.keys)) this.share(rows, at);
      // Rows that were sent before their key was known to be hot are passed on.
      const rest = this.dealHot(rows);
      if (rest.keys.length > 0) this.keep(rest);
    } else this.adopt(rows, tag);
  }

  close(): void {
    for (const release of this.releases) release();
  }

  /** Of the first row's key. */
  private entryOf({ keys }: KeyedRows): HotKey {
    const [slot] = this.table.slotsInto(new Int32Array(1), keys, 0, 1, true);
    return (this.keys[slot] ??= { copy: undefined, early: [] });
  }

  /** Sends every rank the held rows of row `at`'s key, if there is room for them. */
  private share({ keys }: KeyedRows, at: number): void {
    const { comm, memory } = this.context;
    const key = keysAt(keys, Int32Array.of(at));
    const found = heldRowsOf(this.held, key, this.keysOnly, memory, this.room);
    if (!found) return;
    const tag = found.isPresent ? Tag.Copy : Tag.Absent;
    const parcel = comm.wire.seal([...key.toLanes(FIRST), found.rows]);
    for (let to = 0; to < comm.size; to++) {
      if (to !== comm.rank) this.shuffle.channel.send(to, comm.wire.copy(parcel), tag);
    }
    this.room -= memory.weigh(found.rows);
    this.adopt({ keys: key, lanes: [found.rows] }, tag);
  }

  private adopt(copied: KeyedRows, tag: Tag): void {
    const { memory } = this.context;
    const [rows] = copied.lanes;
    const table = new KeyTable();
    table.slotsOf(copied.keys, tag === Tag.Copy);
    const starts = Int32Array.of(0, rows.length);
    const sides = this.keysOnly ? [] : [{ rows, order: indicesFrom(0, rows.length), starts }];
    const entry = this.entryOf(copied);
    entry.copy = { table, sides };
    this.releases.push(memory.reserve(memory.weigh(rows)));
    for (const early of entry.early.splice(0)) this.matcher.match(early, entry.copy);
  }

  /** Deals out the rows whose keys are known to be hot, and gives the rest. */
  private dealHot(rows: KeyedRows): KeyedRows {
    const { table, keys } = this;
    if (keys.length === 0) return rows;
    const groups = table.slotsOf(rows.keys, false);
    for (let at = 0; at < groups.length; at++) groups[at]++;
    const { order, starts } = groupIndices(groups, keys.length + 1);
    if (starts[1] === order.length) return rows;
    keys.forEach((hot, slot) => {
      const indices = order.subarray(starts[slot + 1], starts[slot + 2]);
      if (indices.length > 0) this.deal(rows, indices, hot);
    });
    return rowsAt(rows, order.subarray(0, starts[1]));
  }

  private deal(rows: KeyedRows, indices: Int32Array, hot: HotKey): void {
    const { shuffle, dealt, ranks } = this;
    const { length } = indices;
    const matchesEach = hot.copy?.sides[0]?.rows.length || 1;
    const hands = Math.min(ranks.length, length, Math.ceil((length * matchesEach) / LEAST_DEAL));
    ranks.sort((a, b) => dealt[a] - dealt[b]);
    for (let hand = 0; hand < hands; hand++) {
      const [from, to] = [hand, hand + 1].map((edge) => Math.floor((edge * length) / hands));
      shuffle.sendTo(ranks[hand], rows, indices.subarray(from, to), Tag.Dealt);
      dealt[ranks[hand]] += (to - from) * matchesEach;
    }
  }
}
