// TypeScript text put together from pieces of a source file and generated text, which remembers
// where each piece came from.
import type { ts } from "ts-morph";
import type { Entry, Part, Range, Splice } from "../lift/need.js";

export interface TableLayout {
  indexOf(entry: Entry): number;
  environmentOf(entry: Entry): string;
}

const isSameRange = (a: Range, b: Range): boolean => a.start === b.start && a.end === b.end;

/** Outermost first, and otherwise in source order. */
export const sortSplices = (splices: readonly Splice[]): Splice[] =>
  splices.toSorted((a, b) => a.start - b.start || b.end - a.end || (b.layer ?? 0) - (a.layer ?? 0));

function firstAtOrAfter(length: number, keyAt: (index: number) => number, key: number): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (keyAt(middle) < key) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class Draft {
  text = "";
  /** JavaScript by the placeholder that stands for it in `text`. */
  readonly verbatim = new Map<string, string>();
  readonly pieces: Array<{ at: number; origin: number; isCopy: boolean }> = [];

  /** `splices` must be sorted. With `isJavaScript`, they also cut out the types. */
  constructor(
    readonly source: ts.SourceFile,
    private readonly splices: readonly Splice[],
    private readonly layout: TableLayout,
    readonly isJavaScript: boolean,
  ) {}

  /** Adds text that stands for the source at `origin`. */
  write(text: string, origin = 0, isCopy = false): void {
    if (text === "") return;
    this.pieces.push({ at: this.text.length, origin, isCopy });
    this.text += text;
  }

  /**
   * Adds elements or properties that are JavaScript already, and ends the line. TypeScript is
   * given only a placeholder, as its time goes by the amount of text.
   */
  writeVerbatim(text: string, prefix: string, origin?: number): void {
    if (this.isJavaScript) return this.write(`${text},\n`, origin);
    const placeholder = `...${prefix}_verbatim${this.verbatim.size},`;
    this.verbatim.set(placeholder, `${text},`);
    this.write(`${placeholder}\n`, origin);
  }

  /** Adds an entry's own code, without the marks that it bears where it was written. */
  writeCode(entry: Entry): void {
    const self = { start: entry.node.getStart(), end: entry.node.end, layer: -Infinity, parts: [] };
    this.writeParts(entry.code!, self, entry);
  }

  writeParts(parts: readonly Part[], within?: Splice, copied?: Entry): void {
    const origin = within?.start;
    for (const part of parts) {
      if (typeof part === "string") this.write(part, origin);
      else if ("indexOf" in part) this.write(String(this.layout.indexOf(part.indexOf)), origin);
      else if ("environmentOf" in part)
        this.write(this.layout.environmentOf(part.environmentOf), origin);
      else this.writeRange(part, within, copied);
    }
  }

  private writeRange(
    { start, end }: Range,
    within: Splice | undefined,
    copied: Entry | undefined,
  ): void {
    const { splices, source } = this;
    let done = start;
    let next = firstAtOrAfter(splices.length, (index) => splices[index].start, start);
    for (; next < splices.length && splices[next].start < end; next++) {
      const splice = splices[next];
      const isOuter =
        within && isSameRange(splice, within) && (splice.layer ?? 0) >= (within.layer ?? 0);
      if (isOuter || splice.start < done || splice.end > end || (copied && splice.owner === copied))
        continue;
      this.write(source.text.slice(done, splice.start), done, true);
      this.writeParts(splice.parts, splice, copied);
      done = splice.end;
    }
    this.write(source.text.slice(done, end), done, true);
  }

  /** The position in the source that a position in the draft stands for. */
  originOf(position: number): number {
    const { pieces } = this;
    const { at, origin, isCopy } =
      pieces[firstAtOrAfter(pieces.length, (index) => pieces[index].at, position + 1) - 1];
    return isCopy ? Math.min(origin + position - at, this.source.text.length) : origin;
  }
}
