import { type Lane, valuesOf, type Vector } from "../../../wire/vector.js";
import { type Column, type Comparison, digitOf } from "./columns.js";

/** One order of keys, in two forms that agree. */
export interface KeyOrder {
  readonly compare: Comparison;
  columns(keys: Vector): Column[];
}

/** A key that stands for `weight` rows. */
export interface Sample {
  readonly key: unknown;
  readonly weight: number;
}

/** The end of a range. A key that is frequent gets a range to itself, between two of these. */
export interface Bound {
  readonly key: unknown;
  readonly inclusive: boolean;
  /** The share of all rows that lie before the middle of the range. */
  readonly middle: number;
}

/** The bounds of about `count` even ranges. The last range has none. */
export function boundsOf(samples: Sample[], count: number, compare: Comparison): Bound[] {
  samples.sort((a, b) => compare(a.key, b.key));
  const total = samples.reduce((sum, { weight }) => sum + weight, 0);
  const share = total / count;
  const bounds: Bound[] = [];
  let [start, passed] = [0, 0];
  const end = (key: unknown, inclusive: boolean): void => {
    bounds.push({ key, inclusive, middle: (start + passed) / 2 / total });
    start = passed;
  };
  for (let from = 0, to = 0; count > 1 && from < samples.length; from = to) {
    const { key } = samples[from];
    let weight = samples[to++].weight;
    while (to < samples.length && compare(key, samples[to].key) === 0)
      weight += samples[to++].weight;
    const isFrequent = weight >= share;
    if (isFrequent) end(key, false);
    const reachesShare = Math.floor((passed + weight) / share) > Math.floor(passed / share);
    passed += weight;
    if (isFrequent || (reachesShare && to < samples.length)) end(key, true);
  }
  return bounds;
}

/** Numbers that never order two keys wrongly, though they may tie where the keys do not. */
function leadsOf([column]: Column[]): { origin: string; digits: Float64Array } | undefined {
  if (!column || column.kind === "other") return undefined;
  const { origin, sign } = column;
  if (column.kind === "numbers") {
    return { origin, digits: sign > 0 ? column.values : column.values.map((value) => -value) };
  }
  const digits = new Float64Array(column.values.length);
  for (let at = 0; at < digits.length; at++) digits[at] = sign * digitOf(column.values[at], 0);
  return { origin, digits };
}

/** For each digit, how many of `leads` are below it. Their number is a power of 2, and the last is infinite. */
function countBelow(leads: Float64Array, digits: Float64Array, counts: Int32Array): void {
  for (let step = leads.length >> 1; step > 0; step >>= 1) {
    // A level at a time and without a branch, so that the searches overlap.
    for (let at = 0; at < digits.length; at++) {
      counts[at] += step & -Number(leads[counts[at] + step - 1] < digits[at]);
    }
  }
}

const SEARCHES_AT_ONCE = 1024;

export class Ranges {
  readonly count: number;
  private readonly origin: string | undefined;
  private readonly leads: Float64Array;

  constructor(
    private readonly bounds: readonly Bound[],
    private readonly order: KeyOrder,
  ) {
    this.count = bounds.length + 1;
    const own = leadsOf(order.columns(bounds.map(({ key }) => key)));
    this.origin = own?.origin;
    this.leads = new Float64Array(2 ** Math.ceil(Math.log2(this.count))).fill(Infinity);
    if (own) this.leads.set(own.digits);
  }

  /** Whether all of its keys are equal. */
  isFlat(range: number): boolean {
    return this.bounds[range - 1]?.inclusive === false;
  }

  /** The range of each key. */
  of(keys: Vector): Int32Array {
    const { bounds, leads } = this;
    const ranges = new Int32Array(keys.length);
    if (bounds.length === 0) return ranges;
    const given = this.origin === undefined ? undefined : leadsOf(this.order.columns(keys));
    if (!given || given.origin !== this.origin) {
      const values = valuesOf(keys);
      return ranges.map((_, at) => this.search(values[at], 0, bounds.length));
    }
    const { digits } = given;
    for (let from = 0; from < ranges.length; from += SEARCHES_AT_ONCE) {
      const to = from + SEARCHES_AT_ONCE;
      countBelow(leads, digits.subarray(from, to), ranges.subarray(from, to));
    }
    const tieEnds = new Int32Array(this.count).fill(bounds.length);
    for (let at = bounds.length - 2; at >= 0; at--) {
      tieEnds[at] = leads[at] === leads[at + 1] ? tieEnds[at + 1] : at + 1;
    }
    let values: Lane | undefined;
    for (let at = 0; at < ranges.length; at++) {
      const low = ranges[at];
      if (leads[low] !== digits[at]) continue;
      ranges[at] = this.search((values ??= valuesOf(keys))[at], low, tieEnds[low]);
    }
    return ranges;
  }

  private search(key: unknown, low: number, high: number): number {
    const { bounds } = this;
    const { compare } = this.order;
    while (low < high) {
      const middle = (low + high) >> 1;
      const order = compare(key, bounds[middle].key);
      if (order > 0 || (order === 0 && !bounds[middle].inclusive)) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
