import type { Handler } from "../../../src/handler.js";
import type { Use } from "../../../src/summary.js";
import { vectorOf } from "../../io/batch.js";
import { StringCutter } from "../../io/lines/in-memory.js";
import type { Vector } from "../../wire/vector.js";
import { blame } from "../blame.js";
import type { Chain } from "../chain.js";
import type { Code } from "../code.js";
import type { Fail } from "../generate-loop.js";
import { Tokeniser } from "../tokens/tokeniser.js";
import { WordSource } from "../tokens/word-source.js";
import { Relay } from "./relay.js";

/** Less text than this is not worth starting a scanner for. */
const LEAST_UNITS = 1 << 14;
const BATCH_UNITS = 1 << 16;

/** A `flatMap` from text to words that is worked out once for each token, within a route. */
export class Tokenising extends Relay {
  private readonly tokeniser: Tokeniser;
  private readonly words: WordSource;
  private cutter: StringCutter | undefined;
  private texts: unknown[] = [];
  private rows: number[] = [];
  private units = 0;

  constructor(f: Handler, kept: Use, next: Chain) {
    super(next);
    this.tokeniser = new Tokeniser(f, kept);
    this.words = new WordSource(this.tokeniser, true);
  }

  override emit(code: Code, item: string): void {
    const { handler, form } = this.tokeniser;
    const self = code.bind("tokenising", this);
    const text = code.constant(
      "text",
      item + form.path.map((name) => `?.[${JSON.stringify(name)}]`).join(""),
    );
    const words = `[...${code.callExpression(handler, code.facts.afresh(item))}]`;
    code.line(`${self}.add(typeof ${text} === "string" ? ${text} : ${words}, i);`);
    // Also when the loop throws, since what an earlier row's words throw comes first.
    code.tearDown.push(`${self}.flush(fail);`);
  }

  add(text: unknown, row: number): void {
    this.texts.push(text);
    this.rows.push(row);
  }

  flush(fail: Fail): void {
    const { texts, rows } = this;
    [this.texts, this.rows] = [[], []];
    for (let from = 0, to = 0; from < texts.length; from = to) {
      let units = 0;
      while (to < texts.length && units < BATCH_UNITS) units += (texts[to++] as string).length + 1;
      if ((this.units += units) >= LEAST_UNITS)
        this.cutter ??= new StringCutter(this.tokeniser.form.separator);
      this.pass(texts.slice(from, to), (thrown, handler, at) =>
        fail(thrown, handler, rows[from + at]),
      );
    }
  }

  settle(): Promise<void> {
    return this.next.settle();
  }

  async end(): Promise<void> {
    for (const { items } of this.words.rest()) await this.next.feed(items);
    await this.next.end();
  }

  override close(): Promise<void> {
    this.cutter?.close();
    return super.close();
  }

  private pass(texts: unknown[], fail: Fail): void {
    const give = (batch: Vector, indexOf: (row: number) => number): void => {
      for (const { items, rowOf, failure } of this.words.add(batch)) {
        this.next.push(items, (thrown, handler, index) => {
          const row = rowOf(index);
          if (row < 0) throw blame(thrown, handler);
          return fail(thrown, handler, indexOf(row));
        });
        if (failure) fail(failure.thrown, this.tokeniser.handler, indexOf(failure.row));
        this.next.relieve();
      }
    };
    let done = 0;
    const areStrings = texts.every((text) => typeof text === "string");
    for (const { batch, end, indexOf } of (areStrings && this.cutter?.cut(texts)) || []) {
      give(vectorOf(batch), indexOf);
      done = end;
    }
    if (done < texts.length) give(texts.slice(done), (row) => done + row);
  }
}
