import type { Handler } from "../../src/handler.js";
import { isUnused, type Summary, type Use, useOfProperty } from "../../src/summary.js";
import { literal, type Shape } from "../wire/shapes.js";

const FEW_PARTS = 8;

/** A dictionary column's variables: the current word, its id, all ids, and the dictionary. */
export interface WordVariables {
  readonly word: string;
  readonly id: string;
  readonly ids: string;
  readonly dictionary: string;
}

/** The variables that a record or tuple was built from, by name or position. */
export interface RecordVariables {
  readonly shape: Shape;
  readonly parts: ReadonlyMap<string, string>;
}

export const recordVariables = (shape: Shape, parts: readonly string[]): RecordVariables => ({
  shape,
  parts: new Map(
    parts.map((part, at) => [typeof shape === "number" ? String(at) : shape[at], part]),
  ),
});

/** What is known of a generated loop's variables, at the point up to which it is written. */
export class Facts {
  /** The variable that equals row `i` of the loop's input. */
  row: string | undefined;
  readonly words: WordVariables[] = [];
  readonly records = new Map<string, RecordVariables>();
  /** Variables whose value is a function of one word. */
  private readonly decided = new Map<string, WordVariables>();

  /** Results of handlers that always give one shape. Unlike the above, the same for every layout. */
  readonly shapes = new Map<string, Shape | undefined>();

  constructor(private readonly fast: boolean) {}

  /** With fast paths off, nothing is known of any handler. */
  summaryOf(handler: Handler): Summary | undefined {
    return this.fast ? handler.summary : undefined;
  }

  /** The length of the short array literal that the handler always gives, if it does. */
  fewPartsOf(handler: Handler): number | undefined {
    const length = this.summaryOf(handler)?.shape;
    return typeof length === "number" && length > 0 && length <= FEW_PARTS ? length : undefined;
  }

  addWord(variables: WordVariables): string {
    this.words.push(variables);
    return variables.word;
  }

  addRecord(variable: string, shape: Shape, parts: readonly string[]): string {
    this.records.set(variable, recordVariables(shape, parts));
    return variable;
  }

  /**
   * An expression for an equal value, for a branch that is seldom taken. V8 does not inline calls
   * there, and a record that reaches one call that is not inlined is allocated for every row.
   */
  afresh(variable: string): string {
    const record = this.records.get(variable);
    if (!record) return variable;
    return literal(
      record.shape,
      [...record.parts.values()].map((part) => this.afresh(part)),
    );
  }

  /** For when these parts of a record may have a second name, which a copy would not be equal to. */
  forgetParts(variable: string, use: Use): void {
    for (const [name, part] of this.records.get(variable)?.parts ?? [])
      this.forgetParts(part, useOfProperty(use, name));
    if (use === "all") this.records.delete(variable);
  }

  decidedBy(variable: string, word: WordVariables): string {
    this.decided.set(variable, word);
    return variable;
  }

  private wordOf(variable: string): WordVariables | undefined {
    return this.decided.get(variable) ?? this.words.find(({ word }) => word === variable);
  }

  /** The one word on which the handler's result for this argument depends, if there is one. */
  wordDeciding(handler: Handler, argument: string): WordVariables | undefined {
    if (!this.summaryOf(handler)?.pure) return undefined;
    const words = new Set(this.dependencies(argument, handler.use(0)));
    return words.size === 1 ? [...words][0] : undefined;
  }

  /** A handler that is not known to be pure may have changed any object that it was given. */
  afterCalling(handler: Handler): void {
    if (this.summaryOf(handler)?.pure) return;
    this.shapes.clear();
    this.decided.clear();
    const flat = this.records.size <= 1;
    if (!(flat && this.summaryOf(handler)?.uses.every((use) => use !== "all")))
      this.forgetObjects();
  }

  /** For when items go where they may be changed. */
  forgetObjects(): void {
    this.shapes.clear();
    this.decided.clear();
    if (this.records.has(this.row ?? "")) this.row = undefined;
    this.records.clear();
  }

  private dependencies(variable: string, use: Use): Array<WordVariables | undefined> {
    const parts = this.records.get(variable)?.parts;
    if (!parts) return isUnused(use) ? [] : [this.wordOf(variable)];
    const used = use === "all" ? [...parts.keys()] : use.map(([name]) => name);
    return used.flatMap((name) => {
      const part = parts.get(name);
      return part === undefined ? [undefined] : this.dependencies(part, useOfProperty(use, name));
    });
  }
}
