import { builtIn } from "../../../src/built-in.js";
import type { Into } from "../../../src/plan/plan.js";
import { allReduce, barrier } from "../../comm/collectives.js";
import type { Comm } from "../../comm/comm.js";
import { type KeyedRows, openRows, Shuffle } from "../../containers/shuffle.js";
import { Overflow } from "../../spill/overflow.js";
import { indicesFrom } from "../../wire/vector.js";
import { bytesIn, type Parcel } from "../../wire/wire.js";
import type { Context } from "../context.js";
import type { Operator } from "../operator.js";
import { Grouping } from "./grouping.js";
import { KeyedInlet } from "./keyed-inlet.js";
import type { LocalStore } from "./store.js";

/** The held side of a join: whole on every rank if it turns out small, else split by key. */
export class LookupStore implements LocalStore {
  /** Whether this rank has every key. Known once sealed. */
  isWhole = false;
  private readonly held: Overflow<Grouping>;
  private readonly comm: Comm;
  private readonly shuffle: Shuffle;
  private readonly keysOnly: boolean;
  private readonly mostToCopy: number;
  /** Rows kept back while the side may still be small. */
  private readonly undecided: Parcel[] = [];
  private bytes = 0;

  constructor({ comm, fast, memory }: Context, spec: { keysOnly: boolean; streamedBytes: number }) {
    this.comm = comm;
    this.keysOnly = spec.keysOnly;
    // Copying pays while it moves less than shuffling the other side would.
    const paying = Math.max(comm.budget / 8, spec.streamedBytes / comm.size);
    const fitting = Math.min(8 * comm.budget, memory.limit / 8);
    this.mostToCopy = fast && comm.size > 1 ? Math.min(fitting, paying) : -1;
    this.held = new Overflow(memory, new Grouping(memory, spec.keysOnly ? 0 : 1));
    this.shuffle = new Shuffle(comm, (rows) => this.held.add(rows));
  }

  inlet({ key, keeps }: Into): Operator {
    const handlers = { key, keeps, value: this.keysOnly ? builtIn.zero : undefined };
    return new KeyedInlet(
      handlers,
      () => this.shuffle.batchRows,
      (rows) => this.offer(rows),
    );
  }

  async seal(): Promise<void> {
    const { comm, shuffle } = this;
    const copies = (await allReduce(comm, this.bytes, (a, b) => a + b)) <= this.mostToCopy;
    for (let parcel; (parcel = this.undecided.pop()); await comm.pace()) {
      if (!copies) shuffle.send(openRows(comm, parcel));
      else for (let to = 0; to < comm.size; to++) shuffle.channel.send(to, comm.wire.copy(parcel));
    }
    await barrier(comm);
    shuffle.channel.close();
    await this.held.seal(() => comm.pace());
    this.isWhole = copies || comm.size === 1;
  }

  /** Once sealed. */
  open(): ReturnType<Overflow<Grouping>["open"]> {
    return this.held.open();
  }

  free(): void {
    this.held.free();
  }

  private offer(rows: KeyedRows): void {
    if (this.bytes > this.mostToCopy) return this.shuffle.send(rows);
    const parcel = this.shuffle.seal(rows, indicesFrom(0, rows.keys.length));
    this.bytes += bytesIn(parcel);
    this.undecided.push(parcel);
  }
}
