import { RunError } from "../run-error.js";
import { localClasses } from "../wire/local-classes.js";
import type { Vector } from "../wire/vector.js";
import { type Parcel, Wire } from "../wire/wire.js";
import type { SpillFile } from "./file.js";

/** Where a parcel lies in a file. */
export interface Extent {
  readonly offset: number;
  readonly bytes: number;
  /** It was lanes that nothing had packed, and comes back as such. */
  readonly loose: boolean;
}

/** Parcels in a spill file. Only the thread that wrote them reads them, so any class can go in. */
export class ParcelFile {
  private wire: Wire | undefined;

  constructor(readonly file: SpillFile) {}

  /** Undefined if the parcel holds what cannot be packed. */
  tryToWrite(parcel: Parcel): Extent | undefined {
    try {
      return this.write(parcel);
    } catch (error) {
      if ((error as { cause?: RunError }).cause?.code === "CANNOT_SEND") return undefined;
      throw error;
    }
  }

  write(parcel: Parcel): Extent {
    const loose = !(parcel instanceof Uint8Array);
    const bytes = loose ? this.pack(parcel) : parcel;
    return { offset: this.file.append(bytes), bytes: bytes.length, loose };
  }

  read({ offset, bytes, loose }: Extent): Parcel {
    const packed = this.file.read(offset, bytes);
    return loose ? this.wire!.openColumns(packed) : packed;
  }

  private pack(lanes: readonly Vector[]): Uint8Array {
    this.wire ??= new Wire({ classes: localClasses(), columnar: true, packs: true });
    try {
      return this.wire.seal(lanes) as Uint8Array;
    } catch (cause) {
      if (!(cause instanceof RunError)) throw cause;
      throw new RunError(
        "CANNOT_SPILL",
        "This run holds more than its memory budget, and only what could go to another rank can " +
          `go to disk. ${cause.message} Or raise memoryBytes (--memory).`,
        { cause },
      );
    }
  }
}
