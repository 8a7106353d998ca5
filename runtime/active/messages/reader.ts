import type { Lane } from "../../wire/lanes.js";
import type { Codec } from "../code/codec.js";
import { readGraph } from "../code/graph.js";
import { type Linked, linked, makeClosure } from "../code/sites.js";
import { finished } from "../misuse.js";
import type { Code } from "../roster.js";
import { atoms, Bits, float, floatWords, type Lanes, Marker, Tag } from "./format.js";

/** Reads one frame of messages from front to back. */
export class Reader {
  private at = 0;
  private textAt = 0;
  private plainAt = 0;
  private graphAt = 0;
  private readonly words: Int32Array;
  private readonly codes: readonly string[];
  private readonly texts: readonly string[];
  private readonly plain: readonly unknown[];
  private readonly graphs: readonly Uint8Array[];
  /** What each entry of `codes` has been made into. */
  private readonly made: unknown[] = [];

  constructor(
    /** The rank that sent the frame. */
    readonly from: number,
    lanes: readonly Lane[],
    private readonly codec: Codec,
  ) {
    [this.words, this.codes, this.texts, this.plain, this.graphs] = lanes as Lanes;
  }

  get isAtEnd(): boolean {
    return this.at === this.words.length;
  }

  word(): number {
    return this.words[this.at++];
  }

  value<T = unknown>(): T {
    const word = this.words[this.at++];
    return ((word & Bits.TagMask) === Tag.Integer ? word >> Bits.Tag : this.other(word)) as T;
  }

  values(count: number): unknown[] {
    const values: unknown[] = [];
    for (let at = 0; at < count; at++) values.push(this.value());
    return values;
  }

  /** Calls `code` with the next `count` values. */
  call(code: Code, count: number): unknown {
    if (count === 1) return code(this.value());
    if (count === 0) return code();
    return count === 2 ? code(this.value(), this.value()) : code(...this.values(count));
  }

  /** Calls `code` for each of `count` messages. A short loop lets the handlers' cache misses overlap. */
  callEach(code: Code, arity: number, count: number): void {
    const { words } = this;
    if (arity === 1) {
      let { at } = this;
      for (; count > 0 && (words[at] & Bits.TagMask) === Tag.Integer; count--) {
        const result = code(words[at++] >> Bits.Tag);
        if (result !== undefined) finished(result);
      }
      this.at = at;
    }
    for (; count > 0; count--) finished(this.call(code, arity));
  }

  /** Calls `code` with two arguments and then the next `count` values. */
  visit(code: Code, first: unknown, second: unknown, count: number): unknown {
    if (count === 0) return code(first, second);
    if (count === 1) return code(first, second, this.value());
    return code(first, second, ...this.values(count));
  }

  code(): Code | undefined {
    const marker = this.word();
    if (marker === Marker.None) return undefined;
    if (marker === Marker.Value) return this.value();
    const ready = (this.made[marker] ??= linked(this.codes[marker])) as Linked;
    return makeClosure(ready, this.values(ready.site.captures.length)) as Code;
  }

  private other(word: number): unknown {
    const index = word >> Bits.Tag;
    const { codec } = this;
    switch (word & Bits.TagMask) {
      case Tag.Float:
        floatWords[0] = this.word();
        floatWords[1] = this.word();
        return float[0];
      case Tag.Text:
        return this.texts[this.textAt++];
      case Tag.Atom:
        return atoms[index];
      case Tag.Shared:
        return codec.around.roster.faces[index];
      case Tag.Plain:
        return this.plain[this.plainAt++];
      case Tag.Kit:
        return (this.made[index] ??= codec.fromKit(this.codes[index]));
      default: {
        const graph = { nodes: this.texts[this.textAt++], bytes: this.graphs[this.graphAt++] };
        return readGraph(graph, codec.around);
      }
    }
  }
}
