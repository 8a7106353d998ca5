// Programs the CSV scanner for a codec and a file's columns.
import type { Use } from "../../../src/summary.js";
import { batchOf, type Batch } from "../batch.js";
import { Cells, Workspace } from "../fast/cells.js";
import type { Machines } from "../fast/machine.js";
import { recordBuilder, type RecordBuilder } from "../fast/records.js";
import { RowScanner } from "../fast/row-scanner.js";
import { testOf } from "../fast/scalars.js";
import { flatRecord, rowsPassing, runSteps } from "../fast/steps.js";
import type { FastPath } from "../rows/format.js";
import type { Codec, Shape } from "../rows/shape.js";
import type { Binding, Columns } from "./columns.js";
import { fieldStep, takesAnyCell } from "./field-steps.js";
import type { Layout } from "./layout.js";
import type { FileStyles } from "./styles.js";

const TABLE_BYTES = 44;
/** Room for a row's end at every byte of a stretch. */
const ENDS_BYTES = 1 << 14;
/** `FULL_MARKS_BYTES` of ../scanners/csv.as, and one more stretch. */
const MARKS_BYTES = (1 << 20) + ENDS_BYTES;
/** Files with other headers need other scanners when there is no codec. This many are kept. */
const SCANNERS_KEPT = 4;
const SPACE = 0x20;

/** A field whose cells are looked at. */
interface Scanned {
  /** Its index among the bindings. */
  readonly index: number;
  /** Absent where the field is not decoded by itself. */
  readonly shape: Shape | undefined;
  readonly built: boolean;
}

interface Design {
  readonly scanned: readonly Scanned[];
  /** A codec that must see each record whole. */
  readonly decoder: Codec | undefined;
  /** Whether items are built here, rather than given as columns. */
  readonly assembles: boolean;
}

function designFor(shape: Shape | undefined, use: Use, bindings: readonly Binding[]): Design {
  const fields = shape && flatRecord(shape)?.fields;
  // A codec may put a value where an optional property is left out, and that comes last.
  const reorders = use === "all" && fields?.some((field) => field.optional && !testOf(field.shape));
  if (shape && (!fields || reorders)) {
    const scanned = bindings.map((_, index) => ({ index, shape: undefined, built: true }));
    return { scanned, decoder: shape.codec, assembles: true };
  }
  const scanned = bindings
    .map(({ name }, index) => ({
      index,
      shape: fields?.[index].shape,
      built: use === "all" || use.some(([used]) => used === name),
    }))
    .filter((field) => field.built || !takesAnyCell(field.shape));
  const assembles = use === "all" && bindings.some(({ optional }) => optional);
  return { scanned, decoder: undefined, assembles };
}

/** Serves all the files that have the same fields, so that their words share ids. */
class CsvScanner {
  private readonly rows: RowScanner;
  private readonly cells: readonly Cells[];
  private readonly table: number;
  private readonly names: readonly string[];
  private readonly build: RecordBuilder;
  private readonly lists: readonly number[];

  constructor(
    readonly workspace: Workspace,
    private readonly design: Design,
    bindings: readonly Binding[],
  ) {
    this.rows = new RowScanner(workspace);
    this.cells = design.scanned.map(() => new Cells(workspace));
    const { machine, rows } = workspace;
    this.table = machine.allocate(TABLE_BYTES);
    this.lists = [MARKS_BYTES, ENDS_BYTES, 4 * rows].map((bytes) => machine.allocate(bytes));
    const built = design.scanned.filter((field) => field.built).map(({ index }) => bindings[index]);
    this.names = built.map(({ name }) => name);
    this.build = recordBuilder(built);
  }

  pathFor(layout: Layout, columns: Columns, styles: FileStyles): FastPath {
    const { machine } = this.workspace;
    const { scanned, decoder, assembles } = this.design;
    const steps = scanned.map(({ index, shape }, slot) =>
      fieldStep(this.cells[slot], columns.bindings[index], shape, styles),
    );
    const built = steps.filter((_, slot) => scanned[slot].built);
    const settings = [...settingsOf(layout, columns, styles), ...this.lists];
    return this.rows.pathFor({
      scan: (most, rowStarts) => {
        const { scanners, from, end } = machine;
        machine.ints.set(settings, this.table / 4);
        const count = scanners.scanCsv(from, end, most, rowStarts, this.table);
        scanned.forEach(({ index }, slot) => {
          const { column } = columns.bindings[index];
          if (column < 0) return;
          scanners.takeColumn(column, count, this.cells[slot].address, rowStarts, this.table);
        });
        return count;
      },
      batch: (count) => {
        const length = runSteps(steps, count);
        const batch = { length, fields: this.names, columns: built.map(({ column }) => column) };
        return assembles ? this.assemble(batch) : batch;
      },
      describe: () =>
        decoder
          ? "byte scanner; the codec decodes each row whole, as it is not a plain record"
          : `byte scanner that builds ${this.names.join(", ") || "no field"}`,
    });
  }

  private assemble({ columns, length }: Batch): Batch {
    const items = this.build(columns, length);
    const { decoder } = this.design;
    if (!decoder) return batchOf(items);
    items.length = rowsPassing(length, (row) => {
      const result = decoder.decode(items[row]);
      if (result._tag === "Right") items[row] = result.right;
      return result._tag === "Right";
    });
    return batchOf(items);
  }
}

/** The first fields of `Table` in ../scanners/csv-marks.as. */
function settingsOf({ dialect }: Layout, columns: Columns, { options }: FileStyles): number[] {
  return [
    dialect.delimiter,
    dialect.quote,
    dialect.comment?.[0] ?? -1,
    Number(dialect.trim !== false && dialect.delimiter !== SPACE),
    Number(dialect.trim === true),
    Number(options.blankRows !== "keep"),
    columns.least,
    columns.most,
  ];
}

function obstacleIn({ bindings, least }: Columns): string | undefined {
  if (least === 0) return "the file has no header";
  if (bindings.some(({ name }) => name === "__proto__")) return "a field is named __proto__";
  // Each column's escaped text has room to be copied once.
  const read = bindings.map(({ column }) => column).filter((column) => column >= 0);
  if (new Set(read).size < read.length) return "two fields read one column";
  return read.some((column) => column >= least) ? "a field's column has no name" : undefined;
}

export function fastCsv(
  machines: Machines,
  shape: Shape | undefined,
  use: Use,
): (layout: Layout, columns: Columns, styles: FileStyles) => FastPath | string {
  const scanners = new Map<string, CsvScanner | string>();
  const create = (bindings: readonly Binding[]): CsvScanner | string => {
    const design = designFor(shape, use, bindings);
    const texts = design.scanned.filter(({ index }) => bindings[index].shortcut !== "number");
    const workspace = Workspace.start(
      machines,
      design.scanned.length,
      texts.length,
      MARKS_BYTES + 4 * ENDS_BYTES,
    );
    return typeof workspace === "string" ? workspace : new CsvScanner(workspace, design, bindings);
  };
  return (layout, columns, styles) => {
    const obstacle = obstacleIn(columns);
    if (obstacle) return obstacle;
    const key = JSON.stringify(columns.bindings.map(({ name }) => name));
    let scanner = scanners.get(key);
    if (scanner === undefined) {
      if (scanners.size === SCANNERS_KEPT) {
        const [[oldestKey, oldest]] = scanners;
        scanners.delete(oldestKey);
        if (typeof oldest !== "string") machines.release(oldest.workspace.machine);
      }
      scanners.set(key, (scanner = create(columns.bindings)));
    }
    return typeof scanner === "string" ? scanner : scanner.pathFor(layout, columns, styles);
  };
}
