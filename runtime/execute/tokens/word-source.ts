import type { Input } from "../../../src/plan/plan.js";
import { ones, Shaped, type Vector, zip } from "../../wire/vector.js";
import { blame } from "../blame.js";
import type { Cursor } from "../stores/store.js";
import { Tally } from "./tally.js";
import { type Derived, Tokeniser } from "./tokeniser.js";

const same = (index: number): number => index;

/** From batches of tokens or lines to those of the items that a route gets. */
export class WordSource {
  private readonly tally: Tally | undefined;

  constructor(
    readonly tokeniser: Tokeniser | undefined,
    regroups: boolean,
  ) {
    this.tally = regroups ? new Tally() : undefined;
  }

  static for({
    tokeniser,
    regroups = false,
    kept,
  }: Extract<Input, { kind: "files" }>): WordSource | undefined {
    if (!tokeniser && !regroups) return undefined;
    return new WordSource(tokeniser && new Tokeniser(tokeniser, kept), regroups);
  }

  /** Each holds until the next is asked for. */
  *add(rows: Vector): Generator<Derived> {
    const { tokeniser, tally } = this;
    if (tally && tokeniser?.form.placeless) {
      if (!(rows instanceof Shaped)) return yield tokeniser.wordsIn(rows);
      for (const batch of tally.add({ items: rows.columns[0], rowOf: same }))
        yield this.asLines(batch);
      return;
    }
    const words = tokeniser?.wordsIn(rows) ?? { items: rows, rowOf: same };
    yield* tally?.add(words) ?? [words];
  }

  /** What is still held back. */
  *rest(): Generator<Derived> {
    for (const batch of this.tally?.held() ?? [])
      yield this.tokeniser?.form.placeless ? this.asLines(batch) : batch;
  }

  over(source: Cursor): Cursor {
    const batches = this.batchesOf(source);
    let latest: Derived | undefined;
    return {
      next: async () => (latest = (await batches.next()).value ?? undefined)?.items,
      locate(index) {
        const row = latest!.rowOf(index);
        return row < 0 ? undefined : source.locate?.(row);
      },
      close: () => source.close?.(),
    };
  }

  /** Tokens that need no neighbours are held back before their words are looked up. */
  private asLines(tokens: Derived): Derived {
    const { items, rowOf, failure } = this.tokeniser!.wordsIn(
      zip(tokens.items, ones(tokens.items.length)),
    );
    return {
      items,
      rowOf: (index) => tokens.rowOf(rowOf(index)),
      failure: failure && { ...failure, row: tokens.rowOf(failure.row) },
    };
  }

  private async *batchesOf(source: Cursor): AsyncGenerator<Derived, void> {
    for (let rows; (rows = await source.next());) {
      for (const batch of this.add(rows)) {
        yield batch;
        const { failure } = batch;
        if (failure)
          throw blame(failure.thrown, this.tokeniser!.handler, source.locate?.(failure.row));
      }
    }
    yield* this.rest();
  }
}
