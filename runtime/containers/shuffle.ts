import type { Channel, Comm } from "../comm/comm.js";
import { FrameSize } from "../comm/frame-size.js";
import { between, isNumeric, pick, valuesOf, type Vector } from "../wire/vector.js";
import { bytesIn, type Parcel } from "../wire/wire.js";
import { KEY_LANES, KeyList } from "./key-list.js";
import { groupByOwner, MOST_GROUPED } from "./owners.js";

/** Keys, and lanes with a value for each. */
export interface KeyedRows {
  readonly keys: KeyList;
  readonly lanes: readonly Vector[];
}

export function openRows(comm: Comm, parcel: Parcel): KeyedRows {
  const lanes = comm.wire.openColumns(parcel);
  return {
    keys: KeyList.fromLanes(lanes.slice(0, KEY_LANES).map(valuesOf)),
    lanes: lanes.slice(KEY_LANES),
  };
}

const rowsBetween = ({ keys, lanes }: KeyedRows, from: number, to: number): KeyedRows => ({
  keys: keys.slice(from, to),
  lanes: lanes.map((lane) => between(lane, from, to)),
});

interface ShuffleOptions {
  readonly relays?: boolean;
  /** A power of 2. Each frame's rows are sorted by `ownerOf(code, size * partitions)`. */
  readonly partitions?: number;
  /** Instead of `partitions`: the rank that gets an owner's rows. */
  readonly via?: (owner: number) => number;
}

/** Sends keyed rows to the ranks that own their keys. Collective to make. */
export class Shuffle {
  readonly channel: Channel;
  private readonly frame: FrameSize;

  constructor(
    private readonly comm: Comm,
    receive: (rows: KeyedRows, tag: number, bytes: number) => void,
    private readonly options: ShuffleOptions = {},
  ) {
    this.frame = new FrameSize(comm.budget);
    this.channel = comm.open(
      (parcel, tag) => receive(openRows(comm, parcel), tag, bytesIn(parcel)),
      options,
    );
  }

  /** How many rows to gather before sending, so that frames are full and the budget holds. */
  get batchRows(): number {
    return this.frame.rows * Math.min(this.comm.size, 16);
  }

  /** Copies the chosen rows into a parcel that the receiver understands. */
  seal({ keys, lanes }: KeyedRows, indices: Int32Array, isLent = false): Parcel {
    const { wire } = this.comm;
    const room = wire.room();
    const picked = [
      ...keys.toLanes(indices, room),
      ...lanes.map((lane) => pick(lane, indices, room)),
    ];
    const most = this.options.partitions && lanes.every(isNumeric) ? Infinity : undefined;
    return this.frame.learn(indices.length, isLent ? wire.lend(picked) : wire.seal(picked), most);
  }

  send(rows: KeyedRows, tag = 0): void {
    const { size, rank } = this.comm;
    const { partitions = 1, via } = this.options;
    const { length } = rows.keys;
    for (let from = 0; from < length; from += MOST_GROUPED) {
      const block = rowsBetween(rows, from, Math.min(length, from + MOST_GROUPED));
      const { order, starts } = groupByOwner(block.keys.codes, size * partitions, via);
      // Each rank starts with its neighbour, so that all do not send to rank 0 first.
      for (let step = 1; step <= size; step++) {
        const to = (rank + step) % size;
        const indices = order.subarray(starts[to * partitions], starts[(to + 1) * partitions]);
        this.sendTo(to, block, indices, tag);
      }
    }
  }

  /** Sends the chosen rows to one rank, whoever owns them. */
  sendTo(to: number, rows: KeyedRows, indices: Int32Array, tag: number): void {
    const isCopied = this.comm.transport.copiesFrames === true && to !== this.comm.rank;
    for (let from = 0; from < indices.length;) {
      const some = indices.subarray(from, from + this.frame.rows);
      this.channel.send(to, this.seal(rows, some, isCopied), tag);
      from += some.length;
    }
  }
}
