// An instance of the WebAssembly scanners (../scanners/), with a copy of the text in view.
import { CR, lastLineStart, LF } from "../text/line-ends.js";
import type { Window } from "../text/window.js";

/** The compiled scanners in base64. The build puts them here. */
declare const SCANNERS_WASM: string;

/** Node's types leave WebAssembly out. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (pages: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { exports: Scanners };
};

/** Every argument is a count or an address. A scanner gives how many rows it found. */
export interface Scanners {
  begin(scratch: number): void;
  stoppedAt(): number;
  hasDeclined(): number;
  scanLines(from: number, end: number, most: number, cells: number, at: number, n: number): number;
  scanPieces(
    from: number,
    end: number,
    most: number,
    cells: number,
    count: number,
    stride: number,
    at: number,
    n: number,
  ): number;
  scanCsv(from: number, end: number, most: number, rowStarts: number, table: number): number;
  scanJson(
    from: number,
    end: number,
    most: number,
    starts: number,
    of: number,
    any: number,
  ): number;
  takeColumn(column: number, count: number, cells: number, starts: number, table: number): void;
  joinValues(cells: number, count: number, into: number): number;
  markWide(cells: number, count: number): void;
  markLineEnds(cells: number, count: number, numbers: number): void;
  parseNumbers(cells: number, count: number, numbers: number, marks: number): number;
  unsnappy(from: number, inputEnd: number, start: number, end: number): number;
  intern(words: number, cells: number, count: number, ids: number): number;
}

const PAGE_BYTES = 1 << 16;
export const INPUT_BYTES = 1 << 20;
const PADDING = 128;
/** Below this lie the scanners' constants. */
const INPUT = PAGE_BYTES;
const SCRATCH = INPUT + INPUT_BYTES + PADDING;
const FREE = SCRATCH + INPUT_BYTES + PADDING;
/** The spare bytes that `joinedValues` takes. An escape is up to three times as long as its character. */
export const JOINED_BYTES = 3 * INPUT_BYTES + PADDING;
/** V8 copies a substring that is shorter than this, and keeps the whole string for a longer one. */
const COPIED_SUBSTRING = 13;
const STRETCH_BYTES = 256;

let compiled: object | undefined;

export class Machine {
  readonly scanners: Scanners;
  readonly bytes: Buffer;
  readonly ints: Int32Array;
  /** The addresses between which the loaded text is yet to be scanned. */
  from = INPUT;
  end = INPUT;
  private free = FREE;
  private joined: number | undefined;
  private version = -1;
  /** The part of the window that is loaded. */
  private windowStart = 0;
  private windowEnd = 0;
  private latin1: string | undefined;
  private stretch = "";
  private stretchStart = 0;

  /** The memory never grows, so views of it stay valid. Pages cost nothing until they are used. */
  constructor(spareBytes: number) {
    const pages = Math.ceil((FREE + spareBytes) / PAGE_BYTES) + 1;
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    compiled ??= new WebAssembly.Module(Buffer.from(SCANNERS_WASM, "base64"));
    this.scanners = new WebAssembly.Instance(compiled, { env: { memory } }).exports;
    this.bytes = Buffer.from(memory.buffer);
    this.ints = new Int32Array(memory.buffer);
  }

  /** Frees all that was allocated, and tells whether that leaves this much to spare. */
  reset(spareBytes: number): boolean {
    this.free = FREE;
    this.joined = undefined;
    this.version = -1;
    return FREE + spareBytes + PAGE_BYTES <= this.bytes.length;
  }

  /** The address of memory that may hold anything. It takes up to `length + 32` of the spare bytes. */
  allocate(length: number): number {
    const address = this.free;
    this.free += (length + 31) & ~15;
    if (this.free > this.bytes.length) throw new Error("A scanner was given too little memory.");
    return address;
  }

  /** The address of a copy of the text, with zeros after it. */
  store(text: Buffer): number {
    const address = this.allocate(text.length);
    this.bytes.fill(0, address + text.copy(this.bytes, address), this.free);
    return address;
  }

  /** Makes `from` and `end` cover whole lines from `window.at`. False if none fits. */
  load(window: Window): boolean {
    const { at, version } = window;
    const isLoaded = version === this.version && at >= this.windowStart && at < this.windowEnd;
    if (!isLoaded) {
      const fits = window.end - at <= INPUT_BYTES;
      const end = fits ? window.end : lastLineStart(window.bytes, at, at + INPUT_BYTES);
      if (end === at) return false;
      this.version = version;
      this.windowStart = at;
      this.windowEnd = end;
      this.latin1 = undefined;
      this.stretch = "";
      this.end = INPUT + window.bytes.copy(this.bytes, INPUT, at, end);
      this.bytes.fill(0, this.end, this.end + PADDING);
      const last = this.bytes[this.end - 1];
      if (last !== LF && last !== CR) this.bytes[this.end++] = LF;
    }
    this.from = INPUT + at - this.windowStart;
    this.scanners.begin(SCRATCH);
    return true;
  }

  /** The offset in the window of an address in the loaded text. */
  offsetOf(address: number): number {
    return Math.min(this.windowEnd, this.windowStart + address - INPUT);
  }

  /** A string that keeps no more than a short stretch of the loaded text alive. */
  asciiText(start: number, length: number): string {
    if (length > STRETCH_BYTES / 4 || start >= SCRATCH) {
      return this.bytes.toString("latin1", start, start + length);
    }
    if (length < COPIED_SUBSTRING) {
      this.latin1 ??= this.bytes.toString("latin1", INPUT, this.end);
      return this.latin1.substring(start - INPUT, start - INPUT + length);
    }
    // Making a string from bytes costs as much as cutting five from a string.
    let at = start - this.stretchStart;
    if (at < 0 || at + length > this.stretch.length) {
      this.stretch = this.bytes.toString("latin1", start, start + STRETCH_BYTES);
      [this.stretchStart, at] = [start, 0];
    }
    return this.stretch.substring(at, at + length);
  }

  /** The cells that are JSON arrays or objects, as the text of one array. */
  joinedValues(cells: number, count: number): string {
    const into = (this.joined ??= this.allocate(JOINED_BYTES - 32));
    return this.bytes.toString("latin1", into, this.scanners.joinValues(cells, count, into));
  }

  text(start: number, length: number): string {
    return this.bytes.toString(undefined, start, start + length);
  }
}

/** V8 counts a new machine's whole memory towards a full collection, so jobs pass theirs on. */
let idle: Array<WeakRef<Machine>> = [];

/** The machines of one reader. */
export class Machines {
  private taken: Machine[] = [];

  /** A machine, or why there can be none, as where address space is rationed. */
  take(spareBytes: number): Machine | string {
    const reused = idle.find((held) => held.deref()?.reset(spareBytes));
    idle = idle.filter((held) => held !== reused && held.deref());
    try {
      const machine = reused?.deref() ?? new Machine(spareBytes);
      this.taken.push(machine);
      return machine;
    } catch (error) {
      return `WebAssembly cannot run here (${(error as Error).message})`;
    }
  }

  /** Gives back one machine, or all. No batch that came from them may be used after this. */
  release(only?: Machine): void {
    const given = only ? [only] : this.taken;
    idle.push(...given.map((machine) => new WeakRef(machine)));
    this.taken = this.taken.filter((machine) => !given.includes(machine));
  }
}
