// Combining on the way. Partial results follow their route leg by leg, and each stop merges what
// passes through it, so a key leaves a node about once, and its owner hears from a few ranks only.
import { barrier } from "../../comm/collectives.js";
import type { Comm } from "../../comm/comm.js";
import { type KeyedRows, Shuffle } from "../../containers/shuffle.js";
import { type Leg, legsFrom } from "../../transport/routes.js";
import { isNumeric } from "../../wire/vector.js";
import type { Cell } from "../aggregators/cells.js";
import type { Context } from "../context.js";
import { Partition } from "./partition.js";

/** Fewer rows a key than this, and merging costs more than it saves. */
const WORTHWHILE = 1.25;
/** How many tables' worth of rows then pass unmerged. */
const RESPITE = 16;

class Stop {
  readonly inlet: Shuffle;
  onward!: Shuffle;
  private held: Partition;
  private rows = 0;
  /** Of the frames that were merged into objects, which may grow with each. */
  private objectBytes = 0;
  private rowsToPass = 0;

  constructor(
    private readonly comm: Comm,
    via: Leg,
    private readonly cells: readonly Cell[],
    private readonly capacity: number,
  ) {
    this.held = new Partition(cells);
    this.inlet = new Shuffle(comm, (rows, _, bytes) => this.receive(rows, bytes), {
      relays: true,
      via,
    });
  }

  flush(): void {
    const { table, states } = this.held;
    if (table.size === 0) return;
    this.held = new Partition(this.cells);
    this.rows = this.objectBytes = 0;
    this.onward.send({ keys: table.keys, lanes: states });
  }

  private receive(rows: KeyedRows, bytes: number): void {
    const { keys, lanes } = rows;
    if (this.rowsToPass > 0) {
      this.rowsToPass -= keys.length;
      this.onward.send(rows);
      return this.comm.relieve();
    }
    const { held, capacity } = this;
    held.waiting.push({ keys, lanes, from: 0, to: keys.length });
    held.mergeWaiting();
    this.rows += keys.length;
    if (!lanes.every(isNumeric)) this.objectBytes += bytes;
    if (held.table.size < capacity && this.objectBytes < this.comm.budget) return;
    if (this.rows < WORTHWHILE * held.table.size) this.rowsToPass = RESPITE * capacity;
    this.flush();
    this.comm.relieve();
  }
}

/** A shuffle of partial states. Without routing it has no stops. */
export class CombiningShuffle {
  private readonly comm: Comm;
  private readonly stops: readonly Stop[];
  private readonly last: Shuffle;

  /** Collective. `capacity` is the number of keys that a stop may hold. */
  constructor(
    { comm, fast }: Context,
    cells: readonly Cell[],
    { capacity, partitions }: { capacity: number; partitions: number },
    receive: (rows: KeyedRows) => void,
  ) {
    const { layout } = comm.transport;
    const legs = layout && fast ? legsFrom(layout, comm.rank) : [];
    this.comm = comm;
    // In this order, because a channel may only relay to one that was opened after it.
    this.stops = legs.map((leg) => new Stop(comm, leg, cells, capacity));
    this.last = new Shuffle(comm, receive, { partitions });
    this.stops.forEach((stop, at) => (stop.onward = this.stops[at + 1]?.inlet ?? this.last));
  }

  send(rows: KeyedRows): void {
    (this.stops[0]?.inlet ?? this.last).send(rows);
  }

  /** Collective, after the barrier that ends the sending. Every row has then reached its owner. */
  async close(): Promise<void> {
    for (const stop of this.stops) {
      stop.inlet.channel.close();
      stop.flush();
      await barrier(this.comm);
    }
    this.last.channel.close();
  }
}
