import { type Buckets, KINDS } from "./record.js";

const BUCKETS = 512;
const FIRST_WIDTH = 32;
const LANES = KINDS.length;

/** Time by kind along a run of any length, in fixed space: when the buckets run out, each two become one. */
export class Profile {
  private width = FIRST_WIDTH;
  private until = 0;
  private readonly micros = new Float64Array(BUCKETS * LANES);

  /** `kind` is an index into `KINDS`. */
  add(kind: number, from: number, to: number): void {
    while (to >= this.width * BUCKETS) this.widen();
    const { width, micros } = this;
    for (let bucket = Math.floor(from / width); from < to; bucket++) {
      const end = Math.min(to, (bucket + 1) * width);
      micros[bucket * LANES + kind] += end - from;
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
    const used = Math.min(BUCKETS, Math.ceil(this.until / this.width));
    for (let at = LANES; at < used * LANES; at++) {
      const value = micros[at];
      micros[at] = 0;
      micros[((at / LANES) >> 1) * LANES + (at % LANES)] += value;
    }
    this.width *= 2;
  }
}
