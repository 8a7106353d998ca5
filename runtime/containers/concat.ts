import { codeFor } from "../wire/shapes.js";
import { Texts } from "../wire/texts.js";
import { arrayOf, pickIntegers, Shaped, valuesOf, type Vector, Words } from "../wire/vector.js";

const MAX_WORDS = 2 ** 18;

const isNumbers = (piece: Vector): piece is Int32Array | Float64Array =>
  piece instanceof Int32Array || piece instanceof Float64Array;

function numbers<T extends Int32Array | Float64Array>(
  whole: T,
  pieces: ReadonlyArray<ArrayLike<number>>,
): T {
  pieces.reduce((at, piece) => (whole.set(piece, at), at + piece.length), 0);
  return whole;
}

/** Undefined unless all are text, with few enough words between them for one dictionary to pay. */
function words(pieces: readonly Vector[], like: Words, length: number): Words | undefined {
  const isLike = (piece: Vector): piece is Words =>
    piece instanceof Words && piece.dictionary === like.dictionary;
  if (pieces.every(isLike)) {
    return new Words(
      numbers(
        new Int32Array(length),
        pieces.map(({ ids }) => ids),
      ),
      like.dictionary,
    );
  }
  const merged = new Map<unknown, number>();
  const idOf = (word: unknown): number =>
    merged.get(word) ?? merged.set(word, merged.size).size - 1;
  const ids: Int32Array[] = [];
  for (const piece of pieces) {
    const coded = piece instanceof Words && piece.dictionary.words.length < piece.length;
    const texts = coded ? piece.dictionary.words : arrayOf(piece);
    if (merged.size > MAX_WORDS || !texts.every((text) => typeof text === "string"))
      return undefined;
    const renumbered = Int32Array.from(texts, idOf);
    ids.push(coded ? pickIntegers(renumbered, piece.ids) : renumbered);
  }
  return new Words(numbers(new Int32Array(length), ids), { words: [...merged.keys()] as string[] });
}

/** Undefined unless every piece has, or can be taken apart into, the shape of `like`. */
function shaped(pieces: readonly Vector[], like: Shaped, length: number): Shaped | undefined {
  const code = codeFor(like.shape);
  const rows: Array<readonly Vector[]> = [];
  for (const piece of pieces) {
    const columns =
      piece instanceof Shaped
        ? codeFor(piece.shape) === code && piece.columns
        : code.split(valuesOf(piece));
    if (!columns) return undefined;
    rows.push(columns);
  }
  return new Shaped(
    like.shape,
    like.columns.map((_, at) => concat(rows.map((columns) => columns[at]))),
    length,
  );
}

/** The pieces end to end, in columns as far as they agree. No column may be longer than its piece. */
export function concat(all: readonly Vector[]): Vector {
  const pieces = all.filter((piece) => piece.length > 0);
  if (pieces.length <= 1) return pieces[0] ?? [];
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  if (pieces.every(isNumbers)) {
    const whole = pieces.every((piece) => piece instanceof Int32Array);
    return numbers(whole ? new Int32Array(length) : new Float64Array(length), pieces);
  }
  if (pieces.every((piece) => piece instanceof Texts)) return Texts.concat(pieces);
  const like = pieces.find((piece) => piece instanceof Shaped || piece instanceof Words);
  const columnar =
    like && (like instanceof Shaped ? shaped(pieces, like, length) : words(pieces, like, length));
  if (columnar) return columnar;
  const values: unknown[] = [];
  for (const piece of pieces) {
    const lane = valuesOf(piece);
    for (let at = 0; at < lane.length; at++) values.push(lane[at]);
  }
  return values;
}
