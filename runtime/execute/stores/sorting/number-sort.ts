const FEW = 24;
const MOST_LEVELS = 8;
const MOST_BUCKETS = 1 << 16;

/**
 * Sorts stretches of `digits`, stably, and moves `order` with them. A range of a sample sort is
 * narrow, so its numbers lie nearly evenly, and one pass by interpolation nearly sorts them.
 */
export class NumberSort {
  readonly digits: Float64Array;
  private readonly spareDigits: Float64Array;
  private readonly spareOrder: Int32Array;
  private readonly endsByLevel: Int32Array[] = [];

  constructor(readonly order: Int32Array) {
    this.digits = new Float64Array(order.length);
    this.spareDigits = new Float64Array(order.length);
    this.spareOrder = new Int32Array(order.length);
  }

  /** No digit may be `NaN`. */
  sort(from: number, to: number, level = 0): void {
    if (to - from <= FEW) return this.byInsertion(from, to);
    const { digits } = this;
    let least = digits[from];
    let most = least;
    for (let at = from + 1; at < to; at++) {
      if (digits[at] < least) least = digits[at];
      if (digits[at] > most) most = digits[at];
    }
    if (least === most) return;
    const count = Math.min(to - from, MOST_BUCKETS);
    const scale = (count - 1) / (most - least);
    if (level === MOST_LEVELS || scale === 0 || scale === Infinity) {
      return this.byComparison(from, to);
    }
    const ends = this.scatter(from, to, least, scale, count, level);
    for (let bucket = 0, start = from; bucket < count; start = ends[bucket++]) {
      if (ends[bucket] - start > FEW) this.sort(start, ends[bucket], level + 1);
    }
    // What is still out of place is within a small bucket.
    this.byInsertion(from, to);
  }

  private scatter(
    from: number,
    to: number,
    least: number,
    scale: number,
    count: number,
    level: number,
  ): Int32Array {
    const { digits, order, spareDigits, spareOrder } = this;
    const next = (this.endsByLevel[level] ??= new Int32Array(Math.min(order.length, MOST_BUCKETS)));
    next.fill(0, 0, count);
    for (let at = from; at < to; at++) next[((digits[at] - least) * scale) | 0]++;
    for (let bucket = 0, start = from; bucket < count; bucket++) {
      const size = next[bucket];
      next[bucket] = start;
      start += size;
    }
    for (let at = from; at < to; at++) {
      const place = next[((digits[at] - least) * scale) | 0]++;
      spareDigits[place] = digits[at];
      spareOrder[place] = order[at];
    }
    for (let at = from; at < to; at++) {
      digits[at] = spareDigits[at];
      order[at] = spareOrder[at];
    }
    return next;
  }

  private byInsertion(from: number, to: number): void {
    const { digits, order } = this;
    for (let next = from + 1; next < to; next++) {
      const digit = digits[next];
      if (digit >= digits[next - 1]) continue;
      const index = order[next];
      let at = next;
      for (; at > from && digits[at - 1] > digit; at--) {
        digits[at] = digits[at - 1];
        order[at] = order[at - 1];
      }
      digits[at] = digit;
      order[at] = index;
    }
  }

  private byComparison(from: number, to: number): void {
    const digits = this.digits.slice(from, to);
    const order = this.order.slice(from, to);
    const places = Array.from(order, (_, at) => at);
    places.sort((a, b) => (digits[a] < digits[b] ? -1 : digits[a] > digits[b] ? 1 : 0));
    places.forEach((place, at) => {
      this.digits[from + at] = digits[place];
      this.order[from + at] = order[place];
    });
  }
}
