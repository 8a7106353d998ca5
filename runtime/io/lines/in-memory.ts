// Strings that did not come from a file of lines, cut into tokens as if they had.
import type { Batch } from "../batch.js";
import { INPUT_BYTES, Machines } from "../fast/machine.js";
import type { FastPath } from "../rows/format.js";
import { countLines } from "../text/line-ends.js";
import { nextVersion, type Window } from "../text/window.js";
import { fastLines } from "./fast.js";

/** A batch of tokens, from the strings before `end`. */
export interface Cut {
  readonly batch: Batch;
  readonly end: number;
  /** The string that a token is from. */
  indexOf(row: number): number;
}

export class StringCutter {
  private readonly machines = new Machines();
  private readonly bytes = Buffer.allocUnsafeSlow(INPUT_BYTES);
  private path: FastPath | string;

  constructor(tokensOn: string) {
    this.path = fastLines(this.machines, { fast: true, use: "all", tokensOn });
  }

  /** Cuts as many of the strings, from the first, as it can. Each batch holds until the next. */
  *cut(strings: readonly string[]): Generator<Cut> {
    const { bytes, path } = this;
    if (typeof path === "string") return;
    const text = `${strings.join("\n")}\n`;
    const fits = 3 * text.length <= bytes.length && text.isWellFormed();
    if (!fits || strings.some((one) => one.includes("\n")) || text.includes("\r")) return;
    const window = { bytes, at: 0, end: bytes.write(text), version: nextVersion() } as Window;
    for (let end = 0; window.at < window.end;) {
      const { batch } = path.scan(window);
      if (batch && !batch.fields) this.path = "the tokens do not repeat";
      if (!batch?.fields) return;
      const isLast = (batch.columns[1] as { values: Float64Array }).values;
      for (let row = 0; row < batch.length; row++) end += isLast[row];
      yield { batch, end, indexOf: (row) => countLines(bytes, 0, path.startOf(row)) };
    }
  }

  close(): void {
    this.machines.release();
  }
}
