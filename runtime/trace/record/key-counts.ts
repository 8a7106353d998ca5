import { inspect } from "node:util";
import type { HotKeys } from "./record.js";
import { shortened } from "./user-events.js";

const MOST_TRACKED = 2048;
export const MOST_REPORTED = 40;
const KEY_LENGTH = 120;
/** With no control, single quote, backslash or surrogate. */
const PLAIN_TEXT = /^[ -&(-[\]-~\xa0-\ud7ff]{0,100}$/;

function show(key: unknown): string {
  // As `inspect` would, whose first call takes a millisecond.
  if (typeof key === "number") return String(key);
  if (typeof key === "string" && PLAIN_TEXT.test(key)) return `'${key}'`;
  return shortened(
    inspect(key, { sorted: true, breakLength: Infinity, compact: true }),
    KEY_LENGTH,
  );
}

/** Rows by key. Where the keys are many, the rare ones are forgotten. */
export class KeyCounts {
  rows: number;
  private readonly primitives: Map<unknown, number>;
  /** By their text. */
  private readonly objects: Map<unknown, number>;

  constructor(original?: KeyCounts) {
    this.rows = original?.rows ?? 0;
    this.primitives = new Map(original?.primitives);
    this.objects = new Map(original?.objects);
  }

  get size(): number {
    return this.primitives.size + this.objects.size;
  }

  add(key: unknown, rows: number): void {
    const isObject = typeof key === "object" && key !== null;
    const counts = isObject ? this.objects : this.primitives;
    const name = isObject ? show(key) : key;
    this.rows += rows;
    counts.set(name, (counts.get(name) ?? 0) + rows);
    if (counts.size > MOST_TRACKED) this.prune(counts);
  }

  /** The commonest of those that have more than `floor` rows. */
  top(floor: number): HotKeys["keys"] {
    const of = (counts: Map<unknown, number>, name: (key: unknown) => string): HotKeys["keys"] => {
      const common: Array<[unknown, number]> = [];
      counts.forEach((count, key) => count > floor && common.push([key, count]));
      common.sort((a, b) => b[1] - a[1]);
      return common.slice(0, MOST_REPORTED).map(([key, count]) => [name(key), count]);
    };
    return [...of(this.primitives, show), ...of(this.objects, String)];
  }

  /** At most a quarter of `MOST_TRACKED` can be above this floor. */
  private prune(counts: Map<unknown, number>): void {
    const floor = (4 * this.rows) / MOST_TRACKED;
    counts.forEach((count, key) => count <= floor && counts.delete(key));
  }
}
