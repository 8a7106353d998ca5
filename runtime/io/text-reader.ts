// One rank's reading of lines, CSV or NDJSON.
import type { FileFormat } from "../../src/file-source.js";
import { RunError } from "../run-error.js";
import type { Cursor } from "./batch.js";
import { csvFormat } from "./csv/format.js";
import { INPUT_BYTES, Machines } from "./fast/machine.js";
import { OpenFile } from "./files/open-file.js";
import { stampOf, type TextPlan } from "./files/plan.js";
import type { InputReader, ReadHints } from "./input.js";
import { linesFormat } from "./lines/format.js";
import { ndjsonFormat } from "./ndjson/format.js";
import { BadRowLog, type BadRun } from "./rows/bad-rows.js";
import { PartsCursor, type Part } from "./rows/cursor.js";
import { DEFAULT_MAX_RECORD_BYTES, type Format, type Reading } from "./rows/format.js";
import type { Codec } from "./rows/shape.js";
import { LineCounter } from "./text/line-counter.js";
import { TextFile } from "./text/text-file.js";
import { Window, type WindowSettings } from "./text/window.js";

const [OUTSIDE_QUOTES, INSIDE_QUOTES] = [0, 1];
const FIRST_TAIL_BYTES = 1 << 14;

export interface TextReport {
  readonly badRuns: readonly BadRun[];
  readonly notices: ReadonlyArray<readonly [file: number, notice: string]>;
}

interface Opened {
  readonly text: TextFile;
  readonly reading: Reading;
}

function formatOf(
  { format, options }: TextPlan,
  codec: unknown,
  hints: ReadHints,
  machines: Machines,
): Format {
  if (codec !== undefined && typeof (codec as Partial<Codec> | null)?.decode !== "function") {
    throw new RunError(
      "BAD_CODEC",
      "The argument after the paths must be an io-ts codec or undefined. Options come third.",
    );
  }
  // Fast paths do not measure records, but take none that is longer than their input.
  const fast = hints.fast && (options.maxRecordBytes ?? Infinity) >= INPUT_BYTES;
  switch (format as Exclude<FileFormat, "parquet">) {
    case "lines":
      return linesFormat({ ...hints, fast }, machines);
    case "csv":
      return csvFormat(codec as Codec | undefined, options, { ...hints, fast }, machines);
    case "ndjson":
      return ndjsonFormat(codec as Codec | undefined, options, { ...hints, fast }, machines);
  }
}

export class TextReader implements InputReader {
  private readonly machines = new Machines();
  private readonly format: Format;
  private readonly settings: WindowSettings;
  private readonly badRows: BadRowLog;
  private readonly notices = new Map<string, readonly [number, string]>();
  /** What was guessed about the file that was opened last, which often comes up again. */
  private latest: (Opened & { readonly index: number }) | undefined;

  constructor(
    private readonly plan: TextPlan,
    codec: unknown,
    hints: ReadHints,
  ) {
    this.format = formatOf(plan, codec, hints, this.machines);
    this.badRows = new BadRowLog(plan.badRowsPath, plan.badRowsScratch);
    this.settings = {
      bufferBytes: plan.bufferBytes,
      maxRecordBytes: plan.options.maxRecordBytes ?? DEFAULT_MAX_RECORD_BYTES,
      lines: new LineCounter(),
    };
  }

  /** Looks at ever more of the split from its end, until both states lead to the same one. */
  survey(index: number): readonly number[] {
    const { last, start, end } = this.plan.splits[index];
    const opened = this.open(last);
    try {
      let after = [OUTSIDE_QUOTES, INSIDE_QUOTES];
      for (let to = end, step = FIRST_TAIL_BYTES; to > start && after[0] !== after[1]; step *= 8) {
        const from = Math.max(start, to - step);
        after = this.statesAfter(opened, from, to).map((state) => after[state]);
        to = from;
      }
      return after;
    } finally {
      opened.text.file.close();
    }
  }

  read(index: number, state: number): Cursor {
    let file = this.plan.splits[index].first;
    const nextPart = (): Part | undefined =>
      file <= this.plan.splits[index].last ? this.part(index, file++) : undefined;
    return new PartsCursor(nextPart, state === INSIDE_QUOTES);
  }

  finish(): TextReport {
    this.machines.release();
    return { badRuns: this.badRows.runs, notices: [...this.notices.values()] };
  }

  describe(file: number): string[] {
    const { text, reading } = this.open(file);
    try {
      const { fast } = reading;
      const path = typeof fast === "string" ? `general reader, as ${fast}` : fast.describe();
      return [`${text.name}: ${[text.describe(), ...reading.describe()].join(", ")}`, path];
    } finally {
      text.file.close();
    }
  }

  /** The caller closes the file. */
  private open(index: number): Opened {
    if (this.latest?.index === index && !this.latest.text.file.isOpen) {
      this.latest.text.file.open();
      return this.latest;
    }
    const file = new OpenFile(stampOf(this.plan, index));
    try {
      const text = new TextFile(file, this.plan.options.encoding);
      this.latest = { index, text, reading: this.format(text) };
      return this.latest;
    } catch (error) {
      file.close();
      throw error;
    }
  }

  /** A window on the records whose first lines start from byte `start` to before byte `end`. */
  private windowOn({ text, reading }: Opened, start: number, end: number): Window {
    const { dataStart } = reading;
    if (!text.seekable) return new Window(text, dataStart, Infinity, this.settings);
    const from = start <= dataStart ? dataStart : text.lineStartFrom(start, end);
    const beyondAnyRecord = end + 2 * this.settings.maxRecordBytes + (1 << 14);
    const to = from >= end ? from : text.lineStartFrom(end, beyondAnyRecord);
    return new Window(text, from, to, this.settings);
  }

  private statesAfter(opened: Opened, start: number, end: number): number[] {
    const window = this.windowOn(opened, start, end);
    try {
      let inside = [false, true];
      while (!window.finished) {
        // Only a seekable file is cut, and reading one never waits.
        void window.advance();
        inside = inside.map((state) => opened.reading.quoting!.endsInside(window, state));
        window.at = window.end;
      }
      return inside.map((state) => (state ? INSIDE_QUOTES : OUTSIDE_QUOTES));
    } finally {
      window.close();
    }
  }

  private part(split: number, file: number): Part {
    const { start, end, last } = this.plan.splits[split];
    const opened = this.open(file);
    const { text, reading } = opened;
    let window: Window;
    try {
      window = this.windowOn(opened, start, file === last ? end : this.plan.sizes[file]);
    } catch (error) {
      text.file.close();
      throw error;
    }
    const notice = (words: string): unknown => this.notices.set(`${file} ${words}`, [file, words]);
    return {
      window,
      reading,
      skip: ({ reason, code }, from, to) => {
        // A doubt about how to read a whole file is not the fault of one row.
        if ((this.plan.options.badRows ?? "fail") === "fail" || code === "AMBIGUOUS_VALUE") {
          return false;
        }
        const row = {
          path: this.plan.files[file],
          line: () => window.lineAt(from),
          text: () => window.bytes.toString("utf8", from, to).replace(/[\r\n]+$/, ""),
        };
        this.badRows.add(split, file, row, reason);
        return true;
      },
      verify: () => text.file.checkUnchanged(),
      close() {
        reading.notices?.forEach(notice);
        if (text.guessedWindows1252) notice("guessed the encoding windows-1252");
        window.close();
        text.file.close();
      },
    };
  }
}
