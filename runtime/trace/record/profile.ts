import { type Buckets, KINDS } from "./record.js";

/** Twice the columns of the report's timeline, since as few as half are in use. */
const BUCKETS = 400;
const FIRST_WIDTH = 256;
const LANES = KINDS.length;

/** Time by kind along a run of any length, in fixed space: when the buckets run out, each two become one. */
export class Profile {
  private width = FIRST_WIDTH;
  private until = 0;
  private readonly micros = new Float64Array(BUCKETS * LANES);

  /** `kind` is an index into `KINDS`, which had `share` of this stretch. */
  add(kind: number, from: number, to: number, share: number): void {
    while (to >= this.width * BUCKETS) this.widen();
    const { width, micros } = this;
    for (let bucket = Math.floor(from / width); from < to; bucket++) {
      const end = Math.min(to, (bucket + 1) * width);
      micros[bucket * LANES + kind] += (end - from) * share;
      from = end;
    }
    this.until = to;
  }

  buckets(): Buckets {
    const used = this.micros.subarray(0, Math.ceil(this.until / this.width) * LANES);
    return { width: this.width, micros: Array.from(new Uint32Array(used)) };
  }

  private widen(): void {
    const { micros } = this;
    const end = Math.ceil(this.until / this.width / 2) * LANES;
    for (let to = 0; to < end; to++) {
      const from = 2 * to - (to % LANES);
      micros[to] = micros[from] + micros[from + LANES];
    }
    micros.fill(0, end);
    this.width *= 2;
  }
}
