import { ITEM_BYTES } from "../../src/plan/graph.js";
import { HEADER_BYTES } from "./header.js";
import { packLanes, unpackLanes } from "./lanes.js";
import { fresh, lentBytes, type Room, scratch } from "./scratch.js";
import type { ClassTable } from "./values.js";
import { type Lane, valuesOf, type Vector } from "./vector.js";

/** Lanes that are ready to be sent or held: bytes, or where nothing is packed the lanes themselves. */
export type Parcel = Uint8Array | readonly Vector[];

export interface WireOptions {
  readonly classes?: ClassTable;
  readonly columnar: boolean;
  /**
   * Uncompiled code on one rank passes values as they are. Compiled code packs even what it sends
   * to itself, so that a value which cannot travel is refused at every rank count.
   */
  readonly packs: boolean;
}

export class Wire {
  private readonly options;

  constructor(options: WireOptions) {
    this.options = { ...options, reserve: HEADER_BYTES };
  }

  /** For the lanes of the parcel that is sealed next. */
  room(): Room {
    return this.options.packs ? scratch() : fresh;
  }

  /** The caller gives the lanes up. `briefly` is for those that mostly hold one small value. */
  seal(lanes: readonly Vector[], briefly = false): Parcel {
    return this.options.packs ? packLanes(lanes, this.options, briefly) : lanes;
  }

  /** As `seal`, for a parcel that is copied before another is lent. */
  lend(lanes: readonly Vector[]): Parcel {
    return this.options.packs ? packLanes(lanes, this.options, false, lentBytes) : lanes;
  }

  open(parcel: Parcel): readonly Lane[] {
    return this.openColumns(parcel).map(valuesOf);
  }

  /** As `open`, leaving records in columns, and with `keepsUnits` strings as `Texts`. */
  openColumns(parcel: Parcel, keepsUnits = false): readonly Vector[] {
    return parcel instanceof Uint8Array ? unpackLanes(parcel, this.options, keepsUnits) : parcel;
  }

  /** Sending a parcel uses it up; this gives one more to send. */
  copy(parcel: Parcel): Parcel {
    return parcel instanceof Uint8Array ? parcel.slice() : this.seal(parcel);
  }
}

export function bytesIn(parcel: Parcel): number {
  if (parcel instanceof Uint8Array) return parcel.length;
  return parcel.reduce((most, lane) => Math.max(most, lane.length), 1) * ITEM_BYTES;
}
