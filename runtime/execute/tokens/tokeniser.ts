import type { Handler } from "../../../src/handler.js";
import type { Use } from "../../../src/summary.js";
import { type Lane, Shaped, valuesOf, type Vector, type Words } from "../../wire/vector.js";
import { Expansions, lineOf, type Tokens } from "./expansions.js";

/** Items that were made from a batch. */
export interface Derived {
  readonly items: Vector;
  /** A row of that batch that gave the item, or -1. It may be slow. */
  rowOf(index: number): number;
  /** What was thrown for the row after those that gave the items. */
  readonly failure?: { readonly thrown: unknown; readonly row: number };
}

/** The lines of a batch, and the row at which each starts. */
interface Lines {
  readonly texts: Lane;
  readonly rowOf: (line: number) => number;
}

/** Stands for a `flatMap` whose summary has `tokens`. */
export class Tokeniser {
  readonly form: Tokens;
  private expansions: Expansions | undefined;
  /** Set once the handler has failed. It then gets lines alone, which settles whose fault that is. */
  private hasFailed = false;

  /** With `kept`, equal words may be one object, if those parts of them are no objects. */
  constructor(
    readonly handler: Handler,
    private readonly kept: Use | undefined,
  ) {
    this.form = handler.summary!.tokens!;
  }

  /** For a batch of tokens, or of lines. In place of a line there may be a list of its words. */
  wordsIn(rows: Vector): Derived {
    const rowOf = (index: number): number => {
      const lines = this.linesOf(rows);
      let [line, passed] = [0, 0];
      while ((passed += this.wordsOf(lines.texts[line]).length) <= index) line++;
      return lines.rowOf(line);
    };
    const expanded = rows instanceof Shaped ? this.expand(rows) : undefined;
    if (expanded) return { items: expanded, rowOf };
    const lines = this.linesOf(rows);
    const items: unknown[] = [];
    let line = 0;
    try {
      for (; line < lines.texts.length; line++)
        for (const word of this.wordsOf(lines.texts[line])) items.push(word);
      return { items, rowOf };
    } catch (thrown) {
      return { items, rowOf, failure: { thrown, row: lines.rowOf(line) } };
    }
  }

  private readonly wordsOf = (line: unknown): unknown[] => {
    if (typeof line !== "string") return line as unknown[];
    const item = this.form.path.reduceRight((inner: unknown, name) => ({ [name]: inner }), line);
    return (this.handler.code as (item: unknown) => unknown[])(item);
  };

  private expand({ columns }: Shaped): Words | undefined {
    if (this.hasFailed) return undefined;
    const [{ ids, dictionary }, ends] = columns as [Words, Float64Array];
    try {
      if (this.expansions?.tokens !== dictionary)
        this.expansions = new Expansions(dictionary, this.wordsOf, this.form, this.kept);
      return this.expansions.expand(ids, ends);
    } catch {
      this.hasFailed = true;
      return undefined;
    }
  }

  private linesOf(rows: Vector): Lines {
    if (!(rows instanceof Shaped)) return { texts: valuesOf(rows), rowOf: (line) => line };
    const [{ ids, dictionary }, ends] = rows.columns as [Words, Float64Array];
    const starts = [0];
    for (let at = 0; at < ids.length; at++) if (ends[at]) starts.push(at + 1);
    const texts = starts
      .slice(1)
      .map((end, line) => lineOf(dictionary, ids, starts[line], end, this.form));
    return { texts, rowOf: (line) => starts[line] };
  }
}
