// Programs the JSON scanner for a codec and the parts of each record that handlers use.
import type { Use } from "../../../src/summary.js";
import { batchOf, type Batch } from "../batch.js";
import { Cells, Workspace } from "../fast/cells.js";
import { JOINED_BYTES, type Machines } from "../fast/machine.js";
import { recordBuilder } from "../fast/records.js";
import { RowScanner } from "../fast/row-scanner.js";
import { REFUSED } from "../fast/scalars.js";
import { flatRecord, runSteps } from "../fast/steps.js";
import type { FastPath } from "../rows/format.js";
import type { Shape } from "../rows/shape.js";
import { asDeclared, Designer, fieldsUsed, membersOf, objectOf } from "./designs.js";
import {
  ANYTHING,
  bytesFor,
  checkerOf,
  writeExpectations,
  type Expectation,
} from "./expectations.js";
import { valueStep } from "./field-steps.js";

/** The scanner goes no deeper than this, so it need not know a limit that is higher. */
const SCANNED_DEPTH = 64;
/** Columns are given up for whole items when they take fewer rows than this between declines. */
const LEAST_RUN = 16;

interface Program {
  readonly expectation: Expectation;
  readonly slots: number;
  readonly textSlots: number;
  readonly description: string;
  batcher(cells: readonly Cells[]): (count: number) => Batch;
}

/** Builds the fields that are used, for a codec that is a plain record. */
function inColumns(shape: Shape | undefined, use: Use): Program | undefined {
  if (!shape && use === "all") return undefined;
  const record = shape ? flatRecord(shape) : { fields: [], exact: false };
  const fields = record && fieldsUsed(record, use);
  if (!fields) return undefined;
  const designer = new Designer();
  const designs = designer.fields(fields, use, false);
  const names = designs.filter(({ built }) => built).map(({ field }) => field.name);
  const assembles = use === "all" && fields.some(({ optional }) => optional);
  const build = assembles ? recordBuilder(fields) : undefined;
  return {
    expectation: use === "all" ? asDeclared(designs, record.exact) : objectOf(designs),
    slots: designer.slots,
    textSlots: designer.textSlots,
    description: `byte scanner that builds ${names.join(", ") || "no field"}`,
    batcher(cells) {
      const members = membersOf(designs, cells);
      const steps = members.map(({ step }) => step);
      const built = members.filter((member) => member.built);
      return (count) => {
        const length = runSteps(steps, count);
        const columns = built.map(({ step }) => step.column);
        return build ? batchOf(build(columns, length)) : { length, fields: names, columns };
      };
    },
  };
}

/** Builds whole values with JSON.parse, many lines at a time. */
function inWhole(shape: Shape | undefined): Program {
  const checker = shape ? checkerOf(shape) : ANYTHING;
  const expectation = { ...(checker ?? ANYTHING), slot: 0 };
  const decode = (input: unknown): unknown => {
    const result = shape!.codec.decode(input);
    return result._tag === "Right" ? result.right : REFUSED;
  };
  const decoding = shape && (!checker || checker.alters) ? { shape, decode } : undefined;
  const why = shape ? "the codec is not a plain record" : "they are used whole and have no codec";
  return {
    expectation,
    slots: 1,
    textSlots: 1,
    description: `byte scanner, then JSON.parse builds whole items, as ${why}`,
    batcher([cells]) {
      const step = valueStep(cells, expectation.accepts, decoding);
      return (count) => ({ length: step.run(count), columns: [step.column] });
    },
  };
}

function start(machines: Machines, program: Program): FastPath | string {
  const otherBytes = bytesFor(program.expectation) + bytesFor(ANYTHING) + JOINED_BYTES;
  const workspace = Workspace.start(machines, program.slots, program.textSlots, otherBytes);
  if (typeof workspace === "string") return workspace;
  const { machine } = workspace;
  const cells = Array.from({ length: program.slots }, () => new Cells(workspace));
  const { root, anything } = writeExpectations(machine, program.expectation, cells);
  let written = workspace.rows;
  return new RowScanner(workspace).pathFor({
    scan(most, rowStarts) {
      for (const column of cells) column.clear(written);
      const count = machine.scanners.scanJson(
        machine.from,
        machine.end,
        most,
        rowStarts,
        root,
        anything,
      );
      // A line that it declined may have left cells too.
      written = count + 1;
      return count;
    },
    batch: program.batcher(cells),
    describe: () => program.description,
  });
}

/** Columns can stand for a whole item only if its line has nothing else, which only lines can tell. */
function untilDeclined(columns: FastPath, whole: () => FastPath | string): FastPath {
  let path = columns;
  let credit = 4 * LEAST_RUN;
  return {
    scan(window) {
      if (credit < 0 && path === columns) {
        const other = whole();
        if (typeof other === "string") credit = 16 * LEAST_RUN;
        else path = other;
      }
      const scanned = path.scan(window);
      credit += (scanned.batch?.length ?? 0) - (scanned.declined ? LEAST_RUN : 0);
      credit = Math.min(credit, 16 * LEAST_RUN);
      return scanned;
    },
    startOf: (index) => path.startOf(index),
    describe: () => `${columns.describe()}; JSON.parse builds the items if lines have other fields`,
  };
}

export function fastNdjson(
  machines: Machines,
  shape: Shape | undefined,
  use: Use,
  maxDepth: number,
): FastPath | string {
  if (maxDepth < SCANNED_DEPTH) return `maxDepth is below ${SCANNED_DEPTH}`;
  const whole = (): FastPath | string => start(machines, inWhole(shape));
  const program = inColumns(shape, use);
  if (!program) return whole();
  const columns = start(machines, program);
  return use === "all" && typeof columns !== "string" ? untilDeclined(columns, whole) : columns;
}
