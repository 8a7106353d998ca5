import { accumulate } from "../../../containers/columns.js";

const CELLS = 8192;

/** Rising numbers, with a table that tells about where any other would fall among them. */
export class Ladder {
  /** For each rung, the next that is higher. */
  readonly pastEqual: Int32Array;
  private readonly least: number;
  private readonly scale: number;
  /** For each of the even cells between the first rung and the last: how many lie in earlier ones. */
  private readonly before = new Int32Array(CELLS + 2);

  constructor(private readonly rungs: Float64Array) {
    const { length } = rungs;
    const scale = CELLS / (rungs[length - 1] - rungs[0]);
    this.least = rungs[0];
    this.scale = scale > 0 && scale < Infinity ? scale : NaN;
    for (const rung of rungs) this.before[this.cellOf(rung) + 1]++;
    accumulate(this.before);
    this.pastEqual = new Int32Array(length).fill(length);
    for (let at = length - 2; at >= 0; at--)
      this.pastEqual[at] = rungs[at] === rungs[at + 1] ? this.pastEqual[at + 1] : at + 1;
  }

  /** Writes how many rungs are below each number. Stops after, and gives, the first that is a rung. */
  countBelow(numbers: Float64Array, counts: Int32Array, from: number): number {
    const { rungs, before } = this;
    for (let at = from; at < numbers.length; at++) {
      const number = numbers[at];
      const cell = this.cellOf(number);
      const end = before[cell + 1];
      let low = before[cell];
      for (let high = end; low < high;) {
        const middle = (low + high) >> 1;
        if (rungs[middle] < number) low = middle + 1;
        else high = middle;
      }
      counts[at] = low;
      if (low < end && rungs[low] === number) return at;
    }
    return numbers.length;
  }

  /** It never falls as the number rises. With no scale, it is always 0. */
  private cellOf(number: number): number {
    const place = (number - this.least) * this.scale;
    return place >= CELLS ? CELLS : place > 0 ? place | 0 : 0;
  }
}
