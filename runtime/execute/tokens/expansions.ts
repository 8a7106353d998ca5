// What a handler from a line to its words makes of each distinct token. The compiler has shown that
// it treats tokens one by one, but for runs of separators and the ends of the line. So it is called
// on the token between stand-ins for its neighbours, and the stand-ins' words are taken off.
import { isDeepStrictEqual } from "node:util";
import type { Summary, Use } from "../../../src/summary.js";
import { grown, grownWith, prefetch } from "../../containers/columns.js";
import type { Dictionary } from "../../io/batch.js";
import { Words } from "../../wire/vector.js";

export type Tokens = NonNullable<Summary["tokens"]>;

/** A token's place in its line is the sum of these. */
const [FIRST, LAST] = [1, 2];
const PLACES = 4;
/** Stands for it in a `Map`, which would take it for 0. */
const MINUS_ZERO = Symbol("-0");

/** Its methods throw if the handler does, or gives a word that may not be shared. */
export class Expansions {
  /** A word may be in it more than once. */
  private readonly dictionary: { words: string[] } = { words: [] };
  /**
   * By token: a bit for each place in which it is known to give its usual word, and above those
   * that word's id plus 1, or 0 if it usually gives none.
   */
  private usual = new Int32Array(0);
  /** By token and place: the ids of anything else, or null if the whole line has to be seen. */
  private readonly others = new Map<number, number[] | null>();
  private readonly otherIds = new Map<unknown, number>();
  private readonly standInWords: number;
  private out = new Int32Array(1024);
  private length = 0;

  constructor(
    readonly tokens: Dictionary,
    private readonly wordsOf: (line: string) => unknown[],
    private readonly form: Tokens,
    private readonly kept: Use | undefined,
  ) {
    this.standInWords = wordsOf(form.standIn).length;
  }

  /** The words of whole lines. They hold until the next call. */
  expand(tokens: Int32Array, ends: Float64Array): Words {
    const known = this.tokens.words.length;
    if (this.usual.length < known) this.usual = grownWith(this.usual, known, 0);
    prefetch(this.usual, tokens, 0, tokens.length);
    this.length = 0;
    for (let at = 0; at < tokens.length;) {
      this.reserve(tokens.length - at);
      at = this.copyUsual(tokens, ends, at);
      if (at < tokens.length) at = this.addOther(tokens, ends, at);
    }
    return new Words(this.out.subarray(0, this.length), this.dictionary);
  }

  /** Gives the first token that is not known to be as usual. */
  private copyUsual(tokens: Int32Array, ends: Float64Array, from: number): number {
    const { usual, out } = this;
    let { length } = this;
    let at = from;
    for (let isFirst = placeOf(ends, at) & FIRST; at < tokens.length; at++) {
      const isLast = ends[at] | 0;
      const entry = usual[tokens[at]];
      if (((entry >> (isFirst + 2 * isLast)) & 1) === 0) break;
      const id = (entry >> PLACES) - 1;
      out[length] = id;
      length += 1 - (id >>> 31);
      isFirst = isLast;
    }
    this.length = length;
    return at;
  }

  /** Gives the next token to look at. */
  private addOther(tokens: Int32Array, ends: Float64Array, at: number): number {
    const ids = this.idsAt(tokens[at], placeOf(ends, at));
    if (ids) {
      this.append(ids);
      return at + 1;
    }
    const start = at === 0 ? 0 : ends.lastIndexOf(1, at - 1) + 1;
    const end = ends.indexOf(1, at) + 1;
    for (let passed = start; passed < at; passed++)
      this.length -= this.idsAt(tokens[passed], placeOf(ends, passed))!.length;
    // Objects would each add to the dictionary, however often the line came.
    this.append(
      this.idsOf(this.wordsOf(lineOf(this.tokens, tokens, start, end, this.form)).map(textOf)),
    );
    return end;
  }

  private idsAt(token: number, place: number): number[] | null {
    const { usual, others, dictionary } = this;
    if (((usual[token] >> place) & 1) === 0) {
      const known = others.get(PLACES * token + place);
      if (known !== undefined) return known;
      const words = this.wordsAt(this.tokens.words[token], place);
      if (usual[token] === 0 && words?.length === 1)
        usual[token] = dictionary.words.push(this.checked(words[0])) << PLACES;
      const id = (usual[token] >> PLACES) - 1;
      const isUsual =
        id < 0
          ? words?.length === 0
          : words?.length === 1 && isSame(words[0], dictionary.words[id]);
      if (!isUsual) {
        const ids = words ? this.idsOf(words) : null;
        others.set(PLACES * token + place, ids);
        return ids;
      }
      usual[token] |= 1 << place;
    }
    return usual[token] >> PLACES ? [(usual[token] >> PLACES) - 1] : [];
  }

  /** Undefined where trimming would go on into the next token. */
  private wordsAt(token: string, place: number): unknown[] | undefined {
    const { separator, standIn, trims } = this.form;
    if (trims && (place === FIRST || place === LAST) && token.trim() === "") return undefined;
    const before = place & FIRST ? "" : standIn + separator;
    const after = place & LAST ? "" : separator + standIn;
    const words = this.wordsOf(before + token + after);
    return words.slice(
      before ? this.standInWords : 0,
      words.length - (after ? this.standInWords : 0),
    );
  }

  private idsOf(words: readonly unknown[]): number[] {
    const { otherIds, dictionary } = this;
    return words.map((given) => {
      const word = this.checked(given);
      const key = Object.is(word, -0) ? MINUS_ZERO : word;
      if (!otherIds.has(key)) otherIds.set(key, dictionary.words.push(word) - 1);
      return otherIds.get(key)!;
    });
  }

  /** A loop treats the words of a dictionary as values, so it takes any for a string. */
  private checked(word: unknown): string {
    return this.kept && !hasObjectIn(word, this.kept) ? (word as string) : textOf(word);
  }

  private reserve(count: number): void {
    if (this.out.length < this.length + count) this.out = grown(this.out, this.length + count);
  }

  private append(ids: readonly number[]): void {
    this.reserve(ids.length);
    for (const id of ids) this.out[this.length++] = id;
  }
}

const placeOf = (ends: Float64Array, at: number): number =>
  (at === 0 || ends[at - 1] ? FIRST : 0) + (ends[at] ? LAST : 0);

const isSame = (a: unknown, b: unknown): boolean =>
  typeof a === "string" ? a === b : isDeepStrictEqual(a, b);

function hasObjectIn(value: unknown, use: Use): boolean {
  if (typeof value !== "object" || value === null) return false;
  return use === "all" || use.some(([name, inner]) => hasObjectIn(Reflect.get(value, name), inner));
}

function textOf(word: unknown): string {
  if (typeof word !== "string") throw new TypeError("A word is not a string.");
  return word;
}

export function lineOf(
  { words }: Dictionary,
  tokens: Int32Array,
  from: number,
  to: number,
  { separator }: Tokens,
): string {
  let line = words[tokens[from]];
  for (let at = from + 1; at < to; at++) line += separator + words[tokens[at]];
  return line;
}
