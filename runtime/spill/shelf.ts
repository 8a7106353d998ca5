import type { Parcel } from "../wire/wire.js";
import { type Holder, type Memory, STEP_BYTES } from "./memory.js";
import { type Extent, ParcelFile } from "./parcel-file.js";

/** Stands for a parcel on a shelf, which is in one of its two places. */
export interface Slip {
  readonly weight: number;
  parcel: Parcel | undefined;
  extent: Extent | undefined;
}

/** What a parcel costs besides its contents. */
const PARCEL_BYTES = 256;

/** Parcels that are kept as they are: in memory while there is room, and then on disk. */
export class Shelf implements Holder {
  bytes = 0;
  private readonly resident = new Set<Slip>();
  private readonly disk: ParcelFile;

  constructor(private readonly memory: Memory) {
    this.disk = new ParcelFile(memory.admit(this));
  }

  put(parcel: Parcel): Slip {
    const contents = parcel instanceof Uint8Array ? parcel.length : this.memory.weigh(...parcel);
    const slip: Slip = { weight: Math.ceil(contents) + PARCEL_BYTES, parcel, extent: undefined };
    // Once the shelf has overflowed, a parcel that goes straight to disk dies young, and cheaply.
    if (this.disk.file.length > 0) this.store(slip);
    else {
      this.resident.add(slip);
      this.bytes += slip.weight;
      this.memory.check();
    }
    return slip;
  }

  /** The caller must not change the parcel or give it up. */
  get(slip: Slip): Parcel {
    if (slip.parcel) return slip.parcel;
    this.memory.dropped(slip.weight);
    return this.disk.read(slip.extent!);
  }

  /** As `get`, for the last time. */
  take(slip: Slip): Parcel {
    const parcel = this.get(slip);
    if (this.resident.delete(slip)) {
      this.bytes -= slip.weight;
      this.memory.dropped(slip.weight);
    }
    slip.parcel = undefined;
    return parcel;
  }

  spill(): void {
    const goal = this.bytes - STEP_BYTES;
    for (const slip of this.resident) {
      if (this.bytes <= goal) break;
      this.resident.delete(slip);
      this.bytes -= slip.weight;
      this.store(slip);
    }
  }

  free(): void {
    this.memory.release(this, this.disk.file);
    if (this.disk.file.length > 0) this.memory.dropped(this.bytes);
  }

  /** What cannot be packed stays in memory, outside the budget. */
  private store(slip: Slip): void {
    slip.extent = this.disk.tryToWrite(slip.parcel!);
    if (!slip.extent) return;
    slip.parcel = undefined;
    this.memory.dropped(slip.weight);
  }
}
