import { type Buckets, KINDS } from "./record.js";

const BUCKETS = 512;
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
    const used = Math.min(BUCKETS, Math.ceil(this.until / this.width));
    for (let bucket = 1; bucket < used; bucket++) {
      for (let from = bucket * LANES, to = (bucket >> 1) * LANES, left = LANES; left > 0; left--) {
        micros[to++] += micros[from];
        micros[from++] = 0;
      }
    }
    this.width *= 2;
  }
}
