import type { Into } from "../../../src/plan/plan.js";
import type { Comm } from "../../comm/comm.js";
import { BucketFiller, type Buckets } from "../../containers/buckets.js";
import { KeyTable } from "../../containers/key-table.js";
import { Shuffle } from "../../containers/shuffle.js";
import { arrayOf, pick, type Vector, zip } from "../../wire/vector.js";
import type { Operator } from "../operator.js";
import { KeyedInlet } from "./keyed-inlet.js";
import { cursorOver, type LocalStore, type OpenPart } from "./store.js";

const GROUPS_A_BATCH = 256;

/** Every value of one or two flows, at its key's owner. */
export class GroupsStore implements LocalStore {
  private readonly table = new KeyTable();
  private readonly fillers: BucketFiller[];
  private sides: Buckets[] = [];
  private readonly shuffle: Shuffle;

  constructor(
    private readonly comm: Comm,
    sides: number,
  ) {
    this.fillers = Array.from({ length: sides }, () => new BucketFiller());
    this.shuffle = new Shuffle(comm, ({ keys, lanes }, side) =>
      this.fillers[side].add(this.table.slotsOf(keys, true), lanes[0]),
    );
  }

  inlet(into: Into): Operator {
    const { shuffle } = this;
    return new KeyedInlet(
      into,
      () => shuffle.batchRows,
      (rows) => shuffle.send(rows, into.side),
    );
  }

  seal(): void {
    this.shuffle.channel.close();
    this.sides = this.fillers.map((filler) => filler.finish(this.table.size));
  }

  parts(): OpenPart[] {
    const { table, sides } = this;
    const read = (from: number, to: number): Vector => {
      const lists = sides.map(({ rows, order, starts }) => {
        const values = arrayOf(pick(rows, order.subarray(starts[from], starts[to])));
        const startOf = (at: number): number => starts[from + at] - starts[from];
        return Array.from({ length: to - from }, (_, at) =>
          values.slice(startOf(at), startOf(at + 1)),
        );
      });
      return zip(table.keys.keysAt(from, to), lists.length === 1 ? lists[0] : zip(...lists));
    };
    return [{ index: this.comm.rank, cursor: cursorOver(table.size, read, GROUPS_A_BATCH) }];
  }
}
