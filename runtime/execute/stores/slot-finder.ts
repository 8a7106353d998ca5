// Writes the part of a loop that finds a key's slot. Text from a reader comes with a dictionary id,
// so a key that is made of such words can be found by their ids, without reading or hashing text.
import type { Handler } from "../../../src/handler.js";
import type { KeyList } from "../../containers/key-list.js";
import { literal, type Shape } from "../../wire/shapes.js";
import { Shaped, type Vector } from "../../wire/vector.js";
import type { Code } from "../code.js";
import type { WordVariables } from "../facts.js";
import { NumberMemo } from "../word-memo.js";
import { PartKind, PartsMemo } from "./parts-memo.js";

const MAX_PARTS = 3;
const MAX_WORDS = 8 - PartKind.Word;

/** The source of a part's code, which is 0 if it has none. */
function codeOf(part: string, words: readonly WordVariables[], memo: string): string {
  const coded = (id: string | number, kind: number): string => `(${id} << 3) | ${kind}`;
  const asWord = words.map(
    ({ word, id }, at) => `${part} === ${word} ? ${coded(id, PartKind.Word + at)} : `,
  );
  const asConstant = [true, false, null].map(
    (value, at) => `${part} === ${value} ? ${coded(at, PartKind.Constant)} : `,
  );
  return (
    `typeof ${part} === "string" ? (${asWord.join("")}${memo}.codeOfText(${part})) : ` +
    `typeof ${part} === "number" ? ((${part} << 3) >> 3 === ${part} ? ${coded(part, PartKind.Integer)} : 0) : ` +
    `${asConstant.join("")}0`
  );
}

const valuesUnder = (record: Record<string, unknown>, names: readonly string[]): unknown[] =>
  names.map((name) => record[name]);

/** Some keys as they were, before a finder with these `names` made tuples of them. */
export function keysIn(list: KeyList, from: number, to: number, names?: readonly string[]): Vector {
  const keys = list.keysAt(from, to);
  if (!names) return keys;
  const columns = names.map((): unknown[] => []);
  for (const tuple of keys as unknown[][]) tuple.forEach((part, at) => columns[at].push(part));
  return new Shaped(names, columns, keys.length);
}

/** From the source of a key to that of its slot. */
type SlotOf = (key: string) => string;

export class SlotFinder {
  private readonly memos: Array<{ forget(): void }> = [];

  /** With `names`, each key is a record, and is looked up as the tuple of those properties. */
  constructor(
    private readonly key: Handler,
    private readonly names?: readonly string[],
  ) {}

  /** Gives the slot's variable. */
  emit(code: Code, item: string, slotOf: SlotOf): string {
    const { names } = this;
    const deciding = code.facts.wordDeciding(this.key, item);
    if (deciding) {
      const key = code.callExpression(this.key, code.facts.afresh(item));
      const held = names
        ? `${code.bind("valuesOf", valuesUnder)}(${key}, ${code.bind("names", names)})`
        : key;
      return code.constant("slot", this.byWord(code, deciding, slotOf(held)));
    }
    const key = code.call(this.key, item);
    const words = code.facts.words.slice(0, MAX_WORDS);
    const shape = names ?? code.facts.summaryOf(this.key)?.shape;
    const parts = typeof shape === "number" ? shape : (shape?.length ?? 0);
    if (parts > 0 && parts <= MAX_PARTS) return this.byParts(code, key, shape!, words, slotOf);
    if (names) return code.constant("slot", slotOf(literal(parts, code.partsOf(key, names))));
    const lookUp = slotOf(key);
    const choices = words.map(
      (word) => `${key} === ${word.word} ? ${this.byWord(code, word, lookUp)} : `,
    );
    return code.constant("slot", choices.join("") + lookUp);
  }

  /** For when slots change their meaning. */
  forget(): void {
    for (const memo of this.memos) memo.forget();
  }

  private byWord(code: Code, word: WordVariables, lookUp: string): string {
    const memo = new NumberMemo();
    this.memos.push(memo);
    return `(${code.memoEntry(memo, word)} ||= ${lookUp} + 1) - 1`;
  }

  private byParts(
    code: Code,
    key: string,
    shape: Shape,
    words: readonly WordVariables[],
    slotOf: SlotOf,
  ): string {
    const memo = new PartsMemo();
    this.memos.push(memo);
    const [self, entries] = [code.bind("memos", memo), code.fresh("entries")];
    code.setUp.push(
      `const ${entries} = ${self}.for(${words.map(({ dictionary }) => dictionary).join(", ")});`,
    );
    const parts = code.partsOf(key, shape);
    const codes = parts.map((part) =>
      code.constant("code", `${entries} ? (${codeOf(part, words, self)}) : 0`),
    );
    // The key is written out again, so that the handler's own never escapes and is never allocated.
    const lookUp = slotOf(literal(this.names?.length ?? shape, parts));
    const place = `${self}.placeOf(${[...codes, "0", "0"].slice(0, MAX_PARTS).join(", ")})`;
    return code.constant(
      "slot",
      `${codes.join(" && ")} ? (${entries}[${place}] ||= ${lookUp} + 1) - 1 : ${lookUp}`,
    );
  }
}
