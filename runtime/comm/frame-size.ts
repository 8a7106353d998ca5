import { bytesIn, type Parcel } from "../wire/wire.js";

const FRAMES_IN_BUDGET = 32;
/** Past this, values waiting to be packed outlive the young generation. */
const MAX_ROWS = 8192;

/** How many rows to put in a frame. Their size is known only once packed, so it learns as it goes. */
export class FrameSize {
  rows: number;
  private readonly bytes: number;

  constructor(budget: number) {
    this.bytes = budget / FRAMES_IN_BUDGET;
    this.rows = Math.min(16, Math.ceil(this.bytes / 8));
  }

  learn(rows: number, parcel: Parcel, most = MAX_ROWS): Parcel {
    const fitting = Math.ceil((this.bytes * rows) / bytesIn(parcel));
    this.rows = Math.min(fitting, this.rows * 8, most);
    return parcel;
  }
}
