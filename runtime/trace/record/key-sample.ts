import { inspect } from "node:util";
import type { Comm } from "../../comm/comm.js";
import { absorb } from "../../random.js";
import type { HotKeys } from "./record.js";
import { shortened } from "./user-events.js";

/** About this many samples are taken, by all ranks together, each time that the rows grow by a factor of e. */
const DENSITY = 400;
const LEAST_DENSITY = 100;
const LONGEST_GAP = 2 ** 29;
const MOST_TRACKED = 2048;
const MOST_REPORTED = 40;
const KEY_LENGTH = 120;

const show = (key: unknown): string =>
  shortened(inspect(key, { sorted: true, breakLength: Infinity, compact: true }), KEY_LENGTH);

/**
 * The commonest keys of a stream, from samples that grow sparser as it goes on. Each stands for the
 * rows since the one before, and the gaps are random so that no period in the data can hide a key.
 */
export class KeySample {
  /** Callers count it down, and at 0 set it to what `take` gives. */
  left = 1;
  private readonly density: number;
  private stride = 1;
  private rows = 0;
  private isExact = true;
  private readonly primitives = new Map<unknown, number>();
  /** By their text. */
  private readonly objects = new Map<unknown, number>();
  /** Steps as a linear congruence, which needs no call. */
  private readonly chance = new Uint32Array(1);

  constructor(
    private readonly stage: number,
    private readonly target: string,
    { rank, size }: Pick<Comm, "rank" | "size">,
  ) {
    this.chance[0] = absorb(0, rank);
    this.density = Math.max(LEAST_DENSITY, DENSITY / size);
  }

  take(key: unknown): number {
    const isObject = typeof key === "object" && key !== null;
    const counts = isObject ? this.objects : this.primitives;
    const name = isObject ? show(key) : key;
    counts.set(name, (counts.get(name) ?? 0) + this.stride);
    if (counts.size > MOST_TRACKED) this.prune(counts);
    this.rows += this.stride;
    const { chance } = this;
    chance[0] = Math.imul(chance[0], 1664525) + 1013904223;
    const gap = ((chance[0] / 2 ** 31) * this.rows) / this.density;
    if (gap >= 1) this.isExact = false;
    return (this.stride = 1 + (Math.min(LONGEST_GAP, gap) | 0));
  }

  hotKeys(): HotKeys {
    const { stage, target, rows, isExact } = this;
    const top = (counts: Map<unknown, number>, name: (key: unknown) => string): HotKeys["keys"] => {
      const floor = isExact ? 0 : rows / DENSITY;
      const common: Array<[unknown, number]> = [];
      counts.forEach((count, key) => count > floor && common.push([key, count]));
      common.sort((a, b) => b[1] - a[1]);
      return common.slice(0, MOST_REPORTED).map(([key, count]) => [name(key), count]);
    };
    const keys = [...top(this.primitives, show), ...top(this.objects, String)];
    const isWhole = keys.length === this.primitives.size + this.objects.size;
    return { stage, target, rows, isExact: isExact && isWhole, keys };
  }

  /** At most a quarter of `MOST_TRACKED` can be above this floor. */
  private prune(counts: Map<unknown, number>): void {
    const floor = (4 * this.rows) / MOST_TRACKED;
    counts.forEach((count, key) => count <= floor && counts.delete(key));
  }
}
