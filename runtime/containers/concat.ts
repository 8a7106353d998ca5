import { codeFor } from "../wire/shapes.js";
import { pickIntegers, Shaped, valuesOf, type Vector, Words } from "../wire/vector.js";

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

/** Undefined if the pieces have too many words between them for one dictionary to pay. */
function words(pieces: readonly Words[], length: number): Words | undefined {
  const [{ dictionary }] = pieces;
  if (pieces.every((piece) => piece.dictionary === dictionary)) {
    return new Words(
      numbers(
        new Int32Array(length),
        pieces.map(({ ids }) => ids),
      ),
      dictionary,
    );
  }
  const merged = new Map<string, number>();
  const renumberings = new Map<Words["dictionary"], Int32Array>();
  for (const { dictionary } of pieces) {
    if (renumberings.has(dictionary)) continue;
    if (dictionary.words.length > length || merged.size > MAX_WORDS) return undefined;
    const idOf = (word: string): number =>
      merged.get(word) ?? merged.set(word, merged.size).size - 1;
    renumberings.set(dictionary, Int32Array.from(dictionary.words, idOf));
  }
  const ids = pieces.map((piece) => pickIntegers(renumberings.get(piece.dictionary)!, piece.ids));
  return new Words(numbers(new Int32Array(length), ids), { words: [...merged.keys()] });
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
  const like = pieces.find((piece) => piece instanceof Shaped);
  const columnar = like
    ? shaped(pieces, like, length)
    : pieces.every((piece) => piece instanceof Words) && words(pieces, length);
  if (columnar) return columnar;
  const values: unknown[] = [];
  for (const piece of pieces) {
    const lane = valuesOf(piece);
    for (let at = 0; at < lane.length; at++) values.push(lane[at]);
  }
  return values;
}
