import { inspect } from "node:util";
import type { Comm } from "../../comm/comm.js";
import { absorb } from "../../random.js";
import type { HeldKeys, KeyWatch } from "../recorder.js";
import type { HotKeys } from "./record.js";
import { uninlined } from "./uninlined.js";
import { shortened } from "./user-events.js";

/** About this many samples are taken, by all ranks together, each time that the rows grow by a factor of e. */
const DENSITY = 400;
const LEAST_DENSITY = 100;
const LONGEST_GAP = 2 ** 29;
const MOST_TRACKED = 2048;
const MOST_REPORTED = 40;
const KEY_LENGTH = 120;
const PLAIN_TEXT = /^[\w .,:/@-]{0,100}$/;

function show(key: unknown): string {
  // As `inspect` would, whose first call takes a millisecond.
  if (typeof key === "number" && key !== 0) return String(key);
  if (typeof key === "string" && PLAIN_TEXT.test(key)) return `'${key}'`;
  return shortened(
    inspect(key, { sorted: true, breakLength: Infinity, compact: true }),
    KEY_LENGTH,
  );
}

/**
 * The commonest keys of a stream, from samples that grow sparser as it goes on. Each stands for the
 * rows since the one before, and the gaps are random so that no period in the data can hide a key.
 */
export class KeySample {
  /** Callers count it down, and at 0 set it to what `take` gives. */
  left = 1;
  /** The stream has at least this many, so the first of them need not be sampled densely. */
  rowsToCome = 0;
  private readonly density: number;
  private stride = 1;
  private rows = 0;
  private isExact = true;
  /** The samples whose keys are yet to be read: where each is, and the rows up to it. */
  private readonly noted: number[] = [];
  private rowsRead = 0;
  private held: HeldKeys | undefined;
  /** Held keys are a stream of their own: those that were dropped, and where its next sample is. */
  private readonly firsts = { dropped: 0, next: 0, stride: 1, sampled: 0 };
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
    this.add(key, this.stride);
    const gap = this.note(-1);
    this.noted.length = 0;
    return gap;
  }

  /**
   * For the one operator that fills the store, until `unwatch`. Only repeats cost the loop anything.
   * Decoding a key costs far more than noting its index, so it waits, and is often spared. One that
   * `seesAll` the rows of its loop knows from the first batch how many are sure to come.
   */
  watch(held: HeldKeys, seesAll: boolean): KeyWatch {
    this.held = held;
    const note = uninlined(this.note.bind(this));
    return {
      emitRepeat: (code, index) => {
        const [left, self] = [code.fresh("left"), code.bind("sample", this)];
        if (seesAll) code.setUp.push(`${self}.rowsToCome ||= rows.length;`);
        code.setUp.push(`let ${left} = ${self}.left | 0;`);
        code.tearDown.push(`${self}.left = ${left};`);
        code.line(
          `if ((${left} = (${left} - 1) | 0) === 0) ${left} = ${code.bind("note", note)}(${index}) | 0;`,
        );
      },
      flush: () => this.flush(),
    };
  }

  /** Lets the operator go. */
  unwatch(): void {
    this.flush();
    this.held = undefined;
  }

  hotKeys(): HotKeys {
    this.read();
    const { stage, target, isExact } = this;
    const rows = this.rows + this.firsts.sampled;
    // A run that failed early in its first batch has too few samples to show.
    if (!isExact && rows < this.rowsToCome / 2)
      return { stage, target, rows: 0, isExact, keys: [] };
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

  private add(key: unknown, rows: number): void {
    const isObject = typeof key === "object" && key !== null;
    const counts = isObject ? this.objects : this.primitives;
    const name = isObject ? show(key) : key;
    counts.set(name, (counts.get(name) ?? 0) + rows);
    if (counts.size > MOST_TRACKED) this.prune(counts);
  }

  /** Gives the rows until the next sample. */
  private note(index: number): number {
    this.noted.push(index, (this.rows += this.stride));
    return (this.stride = this.gap(this.rows + this.firsts.dropped));
  }

  private gap(rows: number): number {
    const { chance } = this;
    chance[0] = Math.imul(chance[0], 1664525) + 1013904223;
    const gap = ((chance[0] / 2 ** 31) * Math.max(this.rowsToCome, rows)) / this.density;
    if (gap >= 1) this.isExact = false;
    return 1 + (Math.min(LONGEST_GAP, gap) | 0);
  }

  private flush(): void {
    this.read();
    this.firsts.dropped += this.held?.count() ?? 0;
  }

  private read(): void {
    const { held, firsts } = this;
    if (!held) return;
    const end = firsts.dropped + held.count();
    for (; firsts.next < end; firsts.next += firsts.stride) {
      this.add(held.at(firsts.next - firsts.dropped), firsts.stride);
      firsts.sampled += firsts.stride;
      firsts.stride = this.gap(this.rows + end);
    }
    this.readNoted(held);
  }

  /** Samples that are far denser than the rows have come to need are thinned out. */
  private readNoted(held: HeldKeys): void {
    const { noted } = this;
    const least = this.isExact ? 0 : this.rows / this.density / 4;
    for (let at = 0, last = noted.length - 2; at <= last; at += 2) {
      const rows = noted[at + 1] - this.rowsRead;
      if (rows < least && at < last) continue;
      this.add(held.at(noted[at]), rows);
      this.rowsRead += rows;
    }
    noted.length = 0;
  }

  /** At most a quarter of `MOST_TRACKED` can be above this floor. */
  private prune(counts: Map<unknown, number>): void {
    const floor = (4 * (this.rows + this.firsts.sampled)) / MOST_TRACKED;
    counts.forEach((count, key) => count <= floor && counts.delete(key));
  }
}
