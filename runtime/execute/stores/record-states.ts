import { grown } from "../../containers/columns.js";
import { keysOf, literal, type Shape } from "../../wire/shapes.js";
import { Shaped, type Vector } from "../../wire/vector.js";
import type { StateCell } from "../aggregators/cells.js";

/** Merges rows until a result is not all numbers, and gives how many it merged. */
type Loop = (
  states: RecordStates,
  slots: Int32Array,
  partials: readonly Vector[],
  from: number,
  count: number,
) => number;

function generate({ merge }: StateCell, shape: Shape): Loop {
  const keys = keysOf(shape);
  const each = (write: (at: number) => string): string[] => keys.map((_, at) => write(at));
  const source = `return function mergeRecords(states, slots, [${each((at) => `p${at}`)}], from, count) {
    const [${each((at) => `s${at}`)}] = states.columns;
    for (let at = 0; at < count; at++) {
      const slot = slots[at], row = from + at;
      if (slot === states.length) {
        ${each((at) => `s${at}[slot] = p${at}[row];`).join(" ")}
        states.length++;
        continue;
      }
      const merged = merge(
        ${literal(
          shape,
          each((at) => `s${at}[slot]`),
        )},
        ${literal(
          shape,
          each((at) => `p${at}[row]`),
        )},
      );
      if (${each((at) => `typeof merged[${keys[at]}] !== "number"`).join(" || ")}) return at;
      ${each((at) => `s${at}[slot] = merged[${keys[at]}];`).join(" ")}
    }
    return count;
  };`;
  return new Function("merge", source)(merge) as Loop;
}

const loops = new WeakMap<StateCell, Loop>();

/** The states of a pure combine that always gives one shape, in columns while they are all numbers. */
export class RecordStates {
  length = 0;
  columns: Float64Array[];
  private readonly form: string;

  private constructor(
    private readonly shape: Shape,
    private readonly loop: Loop,
  ) {
    this.form = JSON.stringify(shape);
    this.columns = keysOf(shape).map(() => new Float64Array(0));
  }

  static for(cell: StateCell): RecordStates | undefined {
    const { pure, shape } = (cell.mergesByHandler && cell.merger.summary) || {};
    if (!pure || shape === undefined || keysOf(shape).length === 0) return undefined;
    if (!loops.has(cell)) loops.set(cell, generate(cell, shape));
    return new RecordStates(shape, loops.get(cell)!);
  }

  get all(): Vector {
    return new Shaped(this.shape, this.columns, this.length);
  }

  /** Gives how many of the rows it could take. */
  merge(slots: Int32Array, partials: Vector, from: number, count: number): number {
    const fits =
      partials instanceof Shaped &&
      partials.columns.every(ArrayBuffer.isView) &&
      JSON.stringify(partials.shape) === this.form;
    if (!fits) return 0;
    const room = this.length + count;
    if (this.columns[0].length < room) this.columns = this.columns.map((old) => grown(old, room));
    return this.loop(this, slots, partials.columns, from, count);
  }
}
