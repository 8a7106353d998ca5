// From the cells of one JSON field to its values.
import { Marks, Tag, textAt, type Cells, type TextColumn } from "../fast/cells.js";
import { recordBuilder } from "../fast/records.js";
import { testOf } from "../fast/scalars.js";
import { fillValues, NO_VALUES, rowsPassing, runSteps, type Step } from "../fast/steps.js";
import type { Field, Shape } from "../rows/shape.js";
import { mayBeUnsafe, numberRule } from "./big-numbers.js";
import { bit } from "./expectations.js";

const NESTED = bit(Tag.array) | bit(Tag.object);
const CONSTANTS = [undefined, null, false, true];

/** For a field that the scanner lets be nothing but a string. */
export function textStep(cells: Cells, { shape }: Field): Step {
  const test = shape.kind === "string" ? undefined : testOf(shape);
  const step: Step = {
    column: NO_VALUES,
    run(count) {
      const column = (step.column = cells.texts(count));
      return test ? rowsPassing(count, (row) => test(textAt(column, row))) : count;
    },
  };
  return step;
}

/** For a field that the scanner lets be nothing but a number, and no unsafe whole one. */
export function numberStep(cells: Cells, { shape }: Field): Step {
  const test = shape.kind === "number" ? undefined : testOf(shape);
  const values = cells.numbers;
  return {
    column: { kind: "numbers", values },
    run(count) {
      if (cells.parseNumbers(count, Marks["always."]) > 0) {
        for (let row = 0; row < count; row++) {
          if (Number.isNaN(values[row])) values[row] = Number(cells.text(row));
        }
      }
      return test ? rowsPassing(count, (row) => test(values[row])) : count;
    },
  };
}

/** What is left to do where the scanner cannot do a codec's work. */
export interface Decoding {
  readonly shape: Shape;
  readonly decode: (input: unknown) => unknown;
}

const unchanged = (value: unknown): unknown => value;

/** For any other value. */
export function valueStep(cells: Cells, accepts: number, decoding: Decoding | undefined): Step {
  const decode = decoding?.decode ?? unchanged;
  const mend = decoding ? numberRule(decoding.shape) : unchanged;
  const step: Step = {
    column: NO_VALUES,
    run(count) {
      if (accepts & bit(Tag.number)) cells.parseNumbers(count, Marks["always."]);
      // One call for all of them is twice as fast, since V8 then foresees each object's keys.
      const joined = accepts & NESTED ? cells.joinedValues(count) : "[]";
      const nested = JSON.parse(joined) as unknown[];
      const isSafe = !decoding || !mayBeUnsafe(joined);
      let taken = 0;
      let texts: TextColumn | undefined;
      return fillValues(step, count, (row) => {
        const tag = cells.tag(row);
        if (tag >= Tag.array) return decode(mend(nested[taken++], isSafe ? "" : cells.text(row)));
        if (tag === Tag.text) return decode(textAt((texts ??= cells.textsAmongOthers(count)), row));
        if (tag !== Tag.number) return decode(CONSTANTS[tag]);
        const number = cells.numbers[row];
        if (!Number.isNaN(number)) return decode(mend(number, ""));
        const json = cells.text(row);
        return decode(mend(Number(json), json));
      });
    },
  };
  return step;
}

export interface Member {
  readonly field: Field;
  readonly step: Step;
  readonly built: boolean;
}

/** For an object of which only some fields are built. With `cells`, it may be null or missing. */
export function objectStep(members: readonly Member[], cells: Cells | undefined): Step {
  const steps = members.map(({ step }) => step);
  const built = members.filter((member) => member.built);
  const fields = built.map(({ field }) => field.name);
  const build = recordBuilder(fields.map((name) => ({ name, optional: false })));
  const step: Step = {
    column: NO_VALUES,
    run(count) {
      const good = runSteps(steps, count);
      const columns = built.map((member) => member.step.column);
      step.column = { kind: "records", fields, columns };
      if (!cells) return good;
      const values = build(columns, good);
      for (let row = 0; row < good; row++) {
        if (cells.tag(row) !== Tag.object) values[row] = CONSTANTS[cells.tag(row)];
      }
      step.column = { kind: "values", values };
      return good;
    },
  };
  return step;
}
