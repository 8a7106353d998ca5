import type { Into } from "../../../src/plan/plan.js";
import type { Comm } from "../../comm/comm.js";
import { Buckets } from "../../containers/buckets.js";
import { KeyTable } from "../../containers/key-table.js";
import { Shuffle } from "../../containers/shuffle.js";
import { type Operator, type Rows, rowsOf } from "../operator.js";
import { KeyedInlet } from "./keyed-inlet.js";
import { cursorOver, type LocalStore, type OpenPart } from "./store.js";

const GROUPS_A_BATCH = 256;

/** Every value of one or two flows, at its key's owner. */
export class GroupsStore implements LocalStore {
  private readonly table = new KeyTable();
  private readonly sides: Buckets[];
  private readonly shuffle: Shuffle;

  constructor(
    private readonly comm: Comm,
    sides: number,
  ) {
    this.sides = Array.from({ length: sides }, () => new Buckets());
    this.shuffle = new Shuffle(comm, ({ keys, lanes }, side) =>
      this.sides[side].add(this.table.slotsOf(keys, true), lanes[0], this.table.size),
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
  }

  parts(): OpenPart[] {
    const { table, sides } = this;
    const read = (from: number, to: number): Rows => {
      const groups = Array.from({ length: to - from }, (_, at) =>
        sides.length === 1
          ? sides[0].valuesOf(from + at)
          : sides.map((side) => side.valuesOf(from + at)),
      );
      return rowsOf(to - from, table.keys.keysAt(from, to), groups);
    };
    return [{ index: this.comm.rank, cursor: cursorOver(table.size, read, GROUPS_A_BATCH) }];
  }
}
