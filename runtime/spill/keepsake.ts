import type { Parcel } from "../wire/wire.js";
import { SpillFile } from "./file.js";
import type { Memory } from "./memory.js";
import { type Extent, ParcelFile } from "./parcel-file.js";

interface Belongings {
  readonly file: SpillFile;
  bytes: number;
}

/** In the memory of all of this thread's keepsakes. */
let residentBytes = 0;

function letGo(belongings: Belongings): void {
  belongings.file.close();
  residentBytes -= belongings.bytes;
  belongings.bytes = 0;
}

const unreachable = new FinalizationRegistry(letGo);

/** Parcels that outlast a run, for as long as they are reachable. Together they get a part of the budget. */
export class Keepsake {
  private readonly belongings: Belongings = { file: new SpillFile(), bytes: 0 };
  private readonly disk = new ParcelFile(this.belongings.file);

  constructor() {
    unreachable.register(this, this.belongings);
  }

  /** Gives the way to get the parcel back. */
  keep(parcel: Parcel, memory: Memory): () => Parcel {
    const bytes = parcel instanceof Uint8Array ? parcel.length : memory.weigh(...parcel);
    const extent = residentBytes + bytes > memory.limit / 2 && this.disk.tryToWrite(parcel);
    if (extent) {
      memory.dropped(bytes);
      return this.reader(extent);
    }
    residentBytes += bytes;
    this.belongings.bytes += bytes;
    return () => (void this, parcel);
  }

  discard(): void {
    letGo(this.belongings);
  }

  /** Apart from `keep`, whose closures would hold on to the parcel. */
  private reader(extent: Extent): () => Parcel {
    return () => this.disk.read(extent);
  }
}
