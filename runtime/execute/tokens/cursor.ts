import type { Handler } from "../../../src/handler.js";
import { type Lane, Shaped, valuesOf, type Vector, type Words } from "../../wire/vector.js";
import { blame } from "../blame.js";
import type { Cursor } from "../stores/store.js";
import { Expansions, lineOf, type Tokens } from "./expansions.js";

/** The lines of a batch, and the row at which each starts. */
interface Lines {
  readonly texts: Lane;
  readonly rowOf: (line: number) => number;
}

/** Stands for a `flatMap` whose summary has `tokens`, on a reader that gives tokens or lines. */
export class Tokeniser {
  private readonly wordsOf: (line: string) => unknown[];
  private readonly form: Tokens;
  private expansions: Expansions | undefined;
  /** Set once the handler has failed. It then gets lines alone, which settles whose fault that is. */
  private hasFailed = false;

  constructor(private readonly handler: Handler) {
    this.wordsOf = handler.code as (line: string) => unknown[];
    this.form = handler.summary!.tokens!;
  }

  over(source: Cursor): Cursor {
    let rows: Vector | undefined;
    /** Held back until the words before it are delivered. */
    let failure: Error | undefined;
    const place = ({ rowOf }: Lines, line: number): string | undefined =>
      source.locate?.(rowOf(line));
    return {
      next: async () => {
        if (failure) throw failure;
        rows = await source.next();
        const expanded = rows instanceof Shaped ? this.expand(rows) : undefined;
        if (!rows || expanded) return expanded;
        const lines = this.linesOf(rows);
        const words: unknown[] = [];
        let line = 0;
        try {
          for (; line < lines.texts.length; line++)
            for (const word of this.wordsOf(lines.texts[line] as string)) words.push(word);
        } catch (error) {
          failure = blame(error, this.handler, place(lines, line));
        }
        return words;
      },
      locate: (index) => {
        const lines = this.linesOf(rows!);
        let [line, passed] = [0, 0];
        while ((passed += this.wordsOf(lines.texts[line] as string).length) <= index) line++;
        return place(lines, line);
      },
      close: () => source.close?.(),
    };
  }

  private expand({ columns }: Shaped): Words | undefined {
    if (this.hasFailed) return undefined;
    const [{ ids, dictionary }, ends] = columns as [Words, Float64Array];
    try {
      if (this.expansions?.tokens !== dictionary)
        this.expansions = new Expansions(dictionary, this.wordsOf, this.form);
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
