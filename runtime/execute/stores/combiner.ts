import type { Into } from "../../../src/plan/plan.js";
import { grown } from "../../containers/columns.js";
import { KeyTable } from "../../containers/key-table.js";
import type { Shuffle } from "../../containers/shuffle.js";
import { keysOf, literal, type Shape } from "../../wire/shapes.js";
import { ones, Shaped, valuesOf } from "../../wire/vector.js";
import type { Memory } from "../../spill/memory.js";
import { weighKeys } from "../../spill/spread.js";
import type { KeyWatch } from "../../trace/recorder.js";
import type { Cell } from "../aggregators/cells.js";
import type { Code } from "../code.js";
import type { Operator } from "../operator.js";
import { asLane, inPlace, isLight } from "./in-place.js";
import { keysIn, SlotFinder } from "./slot-finder.js";

/** Fewer rows a key than this, and looking keys up costs more than it saves. */
const WORTHWHILE = 1.5;
/** How many tables' worth of rows go uncombined before combining is tried again. */
const RESPITE = 32;
/** Objects cost far more to send than numbers, so more of them are kept. */
const OBJECT_FACTOR = 8;
/** Rows that are not combined are sent while they are still in the cache. */
const UNCOMBINED_DIVISOR = 4;
const FIRST_LIMIT = 1024;
const MOST_TEXTS = 8192;
const LONGEST_TEXT = 64;

const isCount = ({ kind, of }: Cell): boolean => kind === "sum" && !of;

/**
 * Aggregates on the rank that has the items, in a table of bounded size that is sent to the keys'
 * owners whenever it fills. Where keys hardly repeat it stops looking them up, and each row gets a
 * slot of its own.
 */
export class Combiner implements Operator {
  /** The loop reads and writes these five. */
  filled = 0;
  rows = 0;
  limit: number;
  uncombinedFlushes = 0;
  readonly states: Array<Float64Array | unknown[]>;
  private watch: KeyWatch | undefined;
  /**
   * For a trace, the rows of each slot, if no cell has them. A free slot has 1, so that only repeats
   * cost the loop anything. It never grows, so V8 takes it for a constant.
   */
  private counts: Float64Array | undefined;
  private readonly table = new KeyTable();
  private readonly finder: SlotFinder | undefined;
  /** By cell: the shape of its states, if they are updated in place. */
  private shapes: Array<Shape | undefined> = [];
  /** V8 has the hashes of strings at hand, and compares them faster than a loop can. */
  private readonly texts = new Map<string, number>();

  constructor(
    private readonly into: Into & { readonly keyNames?: readonly string[] },
    private readonly cells: readonly Cell[],
    private readonly shuffle: Pick<Shuffle, "send">,
    private readonly capacity: number,
    private readonly fast: boolean,
  ) {
    this.limit = Math.min(capacity, FIRST_LIMIT);
    this.states = cells.map((cell) => (cell.kind === "state" ? [] : new Float64Array(this.limit)));
    this.finder = into.key && new SlotFinder(into.key, into.keyNames);
  }

  emit(code: Code, item: string): void {
    const self = code.bind("combiner", this);
    // Two calls, so that V8 can inline the short one even where the other is too long.
    const slotOf = (key: string): string =>
      `(${self}.uncombinedFlushes > 0 ? ${code.bind("keys", this.table.keys)}.add(${key}) : ${self}.slotOf(${key}))`;
    const slot =
      this.finder?.emit(code, item, slotOf) ??
      code.constant("slot", `${self}.filled > 0 ? 0 : ${slotOf("0")}`);
    const value = this.into.value ? code.call(this.into.value, item) : item;
    const inputs = this.cells.map((cell) => {
      if (!cell.of) return cell.kind === "state" ? value : "1";
      return cell.kind !== "state" || cell.numeric
        ? code.callForNumber(cell.of, value)
        : code.call(cell.of, value);
    });
    const lanes = this.cells.map(() => code.fresh("states"));
    const loads = lanes.map((lane, at) => `${lane} = ${self}.states[${at}];`);
    code.setUp.push(...loads.map((load) => `let ${load}`));
    const ways = this.cells.map((cell, at) => inPlace(cell, code.facts.shapes.get(inputs[at])));
    this.shapes = ways.map((way) => way?.shape);
    const update = (isFirst: boolean): void =>
      this.cells.forEach((cell, at) => {
        const state = `${lanes[at]}[${slot}]`;
        const { shape, combine, changes } = ways[at] ?? {};
        if (shape !== undefined && isFirst) {
          return code.line(`${state} = ${literal(shape, code.partsOf(inputs[at], shape))};`);
        }
        const before = isFirst ? undefined : code.constant("state", state);
        const after = code.constant(
          "state",
          updated(code, cell, before, inputs[at], value, combine),
        );
        if (changes === undefined) return code.line(`${state} = ${after};`);
        for (const key of keysOf(changes)) code.line(`${before}[${key}] = ${after}[${key}];`);
      });
    if (this.into.key && !this.watch) this.showKeys(code);
    code.line(`${self}.rows++;`);
    code.block(`if (${slot} < ${self}.filled)`, () => {
      update(false);
      if (this.counts) code.line(`${code.bind("counts", this.counts)}[${slot}]++;`);
    });
    code.block("else", () => {
      update(true);
      code.line(
        `if (++${self}.filled >= ${self}.limit) { ${self}.overflow(); ${loads.join(" ")} }`,
      );
    });
  }

  slotOf(key: unknown): number {
    return typeof key === "string" ? this.slotOfText(key) : this.table.slotOf(key);
  }

  private slotOfText(key: string): number {
    const { table, texts } = this;
    if (table.size > MOST_TEXTS || key.length > LONGEST_TEXT) return table.slotOf(key);
    let slot = texts.get(key);
    if (slot === undefined) texts.set(key, (slot = table.slotOf(key)));
    return slot;
  }

  overflow(): void {
    const objects = this.states.some((states, at) => !isLight(states[0], this.shapes[at]));
    const wasCombining = this.uncombinedFlushes === 0;
    const most = this.capacity * (objects ? OBJECT_FACTOR : 1);
    if (wasCombining && this.limit < most) return this.widen(Math.min(most, 4 * this.limit));
    const futile = this.fast && !objects && this.rows < WORTHWHILE * this.filled;
    this.close();
    if (objects) return void (this.uncombinedFlushes = 0);
    if (!wasCombining) this.uncombinedFlushes--;
    else if (futile) this.uncombinedFlushes = RESPITE * UNCOMBINED_DIVISOR;
    this.limit = Math.ceil(this.capacity / (this.uncombinedFlushes > 0 ? UNCOMBINED_DIVISOR : 1));
  }

  weigh(memory: Memory): number {
    const objects = this.states.filter((states) => Array.isArray(states));
    return weighKeys(memory, this.table.keys) + memory.weigh(...objects);
  }

  close(): void {
    const { table } = this;
    const lanes = this.states.map((states, at) => {
      if (Array.isArray(states)) return asLane(states, this.filled, this.shapes[at]);
      return isCount(this.cells[at]) && this.rows === this.filled ? ones(this.filled) : states;
    });
    this.shuffle.send({ keys: table.keys, lanes });
    this.watch?.flush();
    this.counts?.fill(1, 0, this.filled);
    if (this.uncombinedFlushes > 0) table.keys.clear();
    else table.clear();
    // Records of numbers weigh little, and a long array that grew again would get fresh pages.
    this.states.forEach((states, at) => {
      if (Array.isArray(states) && !(lanes[at] instanceof Shaped)) states.length = 0;
    });
    this.finder?.forget();
    this.texts.clear();
    this.filled = this.rows = 0;
  }

  private showKeys(code: Code): void {
    const counting = this.cells.findIndex(isCount);
    this.watch = code.watchKeys?.({
      count: () => this.filled,
      at: (slot) => this.keyAt(slot),
      repeats: () =>
        this.rows > this.filled
          ? { rows: this.counts ?? (this.states[counting] as Float64Array), total: this.rows }
          : undefined,
    });
    if (counting >= 0) return;
    this.counts = this.watch?.counters(this.capacity * OBJECT_FACTOR).fill(1, 0, this.limit);
  }

  private keyAt(slot: number): unknown {
    const [{ keys }, { keyNames }] = [this.table, this.into];
    return keyNames ? valuesOf(keysIn(keys, slot, slot + 1, keyNames))[0] : keys.keyAt(slot);
  }

  private widen(limit: number): void {
    this.counts?.fill(1, this.limit, limit);
    this.limit = limit;
    this.states.forEach((states, at) => {
      if (!Array.isArray(states) && states.length < limit)
        this.states[at] = grown(states, limit, 1);
    });
  }
}

function updated(
  code: Code,
  cell: Cell,
  state: string | undefined,
  input: string,
  item: string,
  combine: unknown,
): string {
  if (cell.kind === "sum") return `${state ?? 0} + ${input}`;
  if (cell.kind !== "state") return state ? `Math.${cell.kind}(${state}, ${input})` : input;
  code.enter(cell.adder);
  code.facts.forgetObjects();
  const args = cell.takesItem ? `${input}, ${item}` : input;
  if (state) return `${code.bind("add", combine ?? cell.add)}(${state}, ${args})`;
  return cell.first ? `${code.bind("first", cell.first)}(${args})` : input;
}
