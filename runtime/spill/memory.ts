// One rank's budget. Stores say what they hold, and when the sum is too large the largest spills.
import type { Vector } from "../wire/vector.js";
import { SpillFile } from "./file.js";
import { collectGarbage, heapLimit } from "./heap.js";
import { weighVector } from "./weigh.js";

export interface Holder {
  readonly bytes: number;
  /** Moves some of what it holds to disk: about `STEP_BYTES`, so that the rank stays responsive. */
  spill(): void;
}

export const STEP_BYTES = 16 * 2 ** 20;

/** The rest of the budget is for messages, batches at work, and garbage. */
const STATE_SHARE = 0.5;
/** Past this, one table could outgrow its 32-bit offsets. */
const MOST_STATE_BYTES = 8 * 2 ** 30;
const HEAP_SHARE = 0.35;
/** Not worth the time that it takes to ask V8 for its limit. */
const SLIGHT_BYTES = 1024;
/** What is being read cannot spill, so it has to leave room for what is being written. */
const PINNED_SHARE = 0.75;
const LEAST_GARBAGE_BYTES = 8 * 2 ** 20;
/** Collections that we ask for take at most one part in this many of the time. */
const COLLECTING_DIVISOR = 8;

export class Memory {
  /** For the state of all stores together. */
  readonly limit: number;
  /** For the part of a spilled store that is loaded. */
  readonly room: number;
  /** For rows that are gathered so that they can be divided into pieces of a useful size. */
  readonly batchBytes: number;
  private readonly holders = new Set<Holder>();
  private readonly pins = new Set<{ readonly holder?: Holder; readonly bytes: number }>();
  private readonly files = new Set<SpillFile>();
  private closed = false;
  private garbage = 0;
  private nextCollection = 0;

  constructor(budget: number) {
    this.limit = Math.min(MOST_STATE_BYTES, budget * STATE_SHARE);
    this.room = this.limit / 2;
    this.batchBytes = Math.min(this.limit / 8, 8 * 2 ** 20);
  }

  /** Where the heap is smaller than the budget, objects weigh more, so that neither is overrun. */
  weigh(...vectors: readonly Vector[]): number {
    return vectors.reduce((sum, vector) => sum + weighVector(vector, this.weighOnHeap), 0);
  }

  /** Gives the holder a file, which lasts until `release`. */
  admit(holder: Holder): SpillFile {
    const file = new SpillFile();
    this.holders.add(holder);
    this.files.add(file);
    if (this.closed) file.close();
    return file;
  }

  release(holder: Holder, file: SpillFile): void {
    this.holders.delete(holder);
    this.files.delete(file);
    file.close();
  }

  /** For a holder that has grown, at a point where any holder may spill. */
  check(): void {
    let total = 0;
    let largest: Holder | undefined;
    for (const pin of this.pins) if (!pin.holder) total += pin.bytes;
    for (const holder of this.holders) {
      total += holder.bytes;
      if (holder.bytes > (largest?.bytes ?? 0) && !this.isPinned(holder)) largest = holder;
    }
    // Spilling crumbs would free nothing.
    if (total > this.limit && largest && largest.bytes > this.limit / 64) largest.spill();
  }

  mayPin(holder: Holder): boolean {
    const others = [...this.pins].reduce((sum, { bytes }) => sum + bytes, 0);
    return this.isPinned(holder) || others + holder.bytes <= this.limit * PINNED_SHARE;
  }

  /** Keeps a holder from spilling until the result is called. */
  pin(holder: Holder): () => void {
    return this.keep({ holder, bytes: this.isPinned(holder) ? 0 : holder.bytes });
  }

  /** Counts memory that no holder has, until the result is called. */
  reserve(bytes: number): () => void {
    const release = this.keep({ bytes });
    this.check();
    return release;
  }

  /** Told of what has been let go of, which counts against the budget until it is collected. */
  dropped(bytes: number): void {
    this.garbage += bytes;
    if (this.garbage < Math.max(LEAST_GARBAGE_BYTES, this.limit / 4)) return;
    const started = performance.now();
    if (started < this.nextCollection) return;
    collectGarbage();
    this.garbage = 0;
    this.nextCollection = started + COLLECTING_DIVISOR * (performance.now() - started);
  }

  close(): void {
    this.closed = true;
    for (const file of this.files) file.close();
    this.holders.clear();
  }

  private readonly weighOnHeap = (bytes: number): number =>
    bytes < SLIGHT_BYTES ? bytes : bytes * Math.max(1, this.limit / (HEAP_SHARE * heapLimit()));

  private keep(pin: { holder?: Holder; bytes: number }): () => void {
    this.pins.add(pin);
    return () => void this.pins.delete(pin);
  }

  private isPinned(holder: Holder): boolean {
    for (const pin of this.pins) if (pin.holder === holder) return true;
    return false;
  }
}
