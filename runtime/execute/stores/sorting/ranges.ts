import { pick, valuesOf, type Vector } from "../../../wire/vector.js";
import type { Column, Comparison } from "./columns.js";
import { Ladder } from "./ladder.js";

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

function negated(numbers: Float64Array): Float64Array {
  const result = new Float64Array(numbers.length);
  for (let at = 0; at < numbers.length; at++) result[at] = -numbers[at];
  return result;
}

/** Numbers that never order two keys wrongly, though they may tie where the keys do not. */
function leadsOf([column]: Column[]): { origin: string; digits: Float64Array } | undefined {
  if (!column || column.kind === "other") return undefined;
  const { origin, sign } = column;
  if (column.kind === "numbers") {
    return { origin, digits: sign > 0 ? column.values : negated(column.values) };
  }
  const digits = new Float64Array(column.values.length);
  for (let at = 0; at < digits.length; at++) digits[at] = sign * column.values.digitOf(at, 0);
  return { origin, digits };
}

export class Ranges {
  readonly count: number;
  private readonly origin: string | undefined;
  private readonly leads: Ladder;

  constructor(
    private readonly bounds: readonly Bound[],
    private readonly order: KeyOrder,
  ) {
    this.count = bounds.length + 1;
    const own = leadsOf(order.columns(bounds.map(({ key }) => key)));
    this.origin = own?.origin;
    this.leads = new Ladder(own?.digits ?? new Float64Array(0));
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
    const tied: number[] = [];
    for (let at = 0; (at = leads.countBelow(digits, ranges, at)) < ranges.length; at++)
      tied.push(at);
    const values = valuesOf(pick(keys, Int32Array.from(tied)));
    tied.forEach((row, at) => {
      ranges[row] = this.search(values[at], ranges[row], leads.pastEqual[ranges[row]]);
    });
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
