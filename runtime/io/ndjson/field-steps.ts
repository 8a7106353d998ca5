// From the cells of one JSON field to its values.
import { Marks, Tag, textAt, type Cells, type TextColumn } from "../fast/cells.js";
import { recordBuilder } from "../fast/records.js";
import { decoderOf, testOf } from "../fast/scalars.js";
import { fillValues, NO_VALUES, rowsPassing, runSteps, type Step } from "../fast/steps.js";
import type { Field } from "../rows/shape.js";
import { numberRule } from "./big-numbers.js";
import { bit } from "./expectations.js";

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

/** For any other field. With `decodes`, the scanner has not done its codec's work. */
export function valueStep(cells: Cells, field: Field, accepts: number, decodes: boolean): Step {
  const { shape, optional } = field;
  const decode = decodes ? decoderOf(shape, optional) : (value: unknown) => value;
  const mend = decodes ? numberRule(shape) : (value: unknown) => value;
  const step: Step = {
    column: NO_VALUES,
    run(count) {
      if (accepts & bit(Tag.number)) cells.parseNumbers(count, Marks["always."]);
      let texts: TextColumn | undefined;
      return fillValues(step, count, (row) => {
        const tag = cells.tag(row);
        if (tag === Tag.text) return decode(textAt((texts ??= cells.textsAmongOthers(count)), row));
        if (tag < Tag.number) return decode(CONSTANTS[tag]);
        const number = tag === Tag.number ? cells.numbers[row] : NaN;
        if (!Number.isNaN(number)) return decode(mend(number, ""));
        const json = cells.text(row);
        return decode(mend(JSON.parse(json), json));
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
  const build = recordBuilder(built.map(({ field }) => ({ name: field.name, optional: false })));
  const step: Step = {
    column: NO_VALUES,
    run(count) {
      const good = runSteps(steps, count);
      const values = build(
        built.map((member) => member.step.column),
        good,
      );
      for (let row = 0; cells && row < good; row++) {
        if (cells.tag(row) !== Tag.object) values[row] = CONSTANTS[cells.tag(row)];
      }
      step.column = { kind: "values", values };
      return good;
    },
  };
  return step;
}
