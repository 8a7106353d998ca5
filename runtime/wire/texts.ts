// Strings as they lie in a parcel. A sort moves and compares them so, and builds each only once.

type Units = Uint8Array | Uint16Array;

export const viewOf = ({ buffer, byteOffset, byteLength }: Units): DataView =>
  new DataView(buffer, byteOffset, byteLength);

function copyBytes(
  target: DataView,
  to: number,
  source: DataView,
  from: number,
  count: number,
): void {
  let done = 0;
  for (; done + 4 <= count; done += 4)
    target.setInt32(to + done, source.getInt32(from + done, true), true);
  for (; done < count; done++) target.setUint8(to + done, source.getUint8(from + done));
}

function runningSums(lengths: Int32Array): Int32Array {
  const offsets = new Int32Array(lengths.length + 1);
  for (let at = 0, sum = 0; at < lengths.length; at++) offsets[at + 1] = sum += lengths[at];
  return offsets;
}

export class Texts {
  readonly length: number;

  /** String `i` has the Latin-1 or UTF-16 units from `offsets[i]` to `offsets[i + 1]`. */
  constructor(
    readonly offsets: Int32Array,
    readonly units: Units,
  ) {
    this.length = offsets.length - 1;
  }

  static of(lengths: Int32Array, units: Units): Texts {
    return new Texts(runningSums(lengths), units);
  }

  static concat(pieces: readonly Texts[]): Texts {
    const isWide = pieces.some(({ isWide }) => isWide);
    const total = pieces.reduce((sum, { own }) => sum + own.length, 0);
    const units = isWide ? new Uint16Array(total) : new Uint8Array(total);
    const lengths = new Int32Array(pieces.reduce((sum, { length }) => sum + length, 0));
    let [row, at] = [0, 0];
    for (const piece of pieces) {
      units.set(piece.own, at);
      lengths.set(piece.lengths(), row);
      at += piece.own.length;
      row += piece.length;
    }
    return Texts.of(lengths, units);
  }

  get isWide(): boolean {
    return this.units instanceof Uint16Array;
  }

  /** The units of these strings, without any that it shares with others. */
  get own(): Units {
    return this.units.subarray(this.offsets[0], this.offsets[this.length]);
  }

  lengths(): Int32Array {
    const { offsets } = this;
    const lengths = new Int32Array(this.length);
    for (let at = 0; at < lengths.length; at++) lengths[at] = offsets[at + 1] - offsets[at];
    return lengths;
  }

  strings(): string[] {
    const { offsets, own } = this;
    const bytes = Buffer.from(own.buffer, own.byteOffset, own.byteLength);
    const whole = bytes.toString(this.isWide ? "utf16le" : "latin1");
    const strings = new Array<string>(this.length);
    for (let at = 0, first = offsets[0]; at < strings.length; at++)
      strings[at] = whole.slice(offsets[at] - first, offsets[at + 1] - first);
    return strings;
  }

  /** It shares their units. */
  between(from: number, to: number): Texts {
    return new Texts(this.offsets.subarray(from, to + 1), this.units);
  }

  pick(indices: Int32Array): Texts {
    const picked = this.emptyLike(this.offsetsOf(indices));
    this.gatherInto(picked, indices);
    return picked;
  }

  scatter(places: Int32Array): Texts {
    const moved = this.emptyLike(runningSums(this.lengthsAt(places)));
    this.scatterInto(moved, places);
    return moved;
  }

  private emptyLike(offsets: Int32Array): Texts {
    const total = offsets[offsets.length - 1];
    return new Texts(offsets, this.isWide ? new Uint16Array(total) : new Uint8Array(total));
  }

  private lengthsAt(places: Int32Array): Int32Array {
    const { offsets } = this;
    const lengths = new Int32Array(places.length);
    for (let at = 0; at < places.length; at++) lengths[places[at]] = offsets[at + 1] - offsets[at];
    return lengths;
  }

  private scatterInto({ offsets, units }: Texts, places: Int32Array): void {
    const [source, target, starts] = [viewOf(this.units), viewOf(units), this.offsets];
    const size = units.BYTES_PER_ELEMENT;
    for (let at = 0; at < places.length; at++) {
      const from = starts[at];
      copyBytes(
        target,
        size * offsets[places[at]],
        source,
        size * from,
        size * (starts[at + 1] - from),
      );
    }
  }

  private offsetsOf(indices: Int32Array): Int32Array {
    const { offsets } = this;
    const picked = new Int32Array(indices.length + 1);
    for (let at = 0, sum = 0; at < indices.length; at++)
      picked[at + 1] = sum += offsets[indices[at] + 1] - offsets[indices[at]];
    return picked;
  }

  private gatherInto({ offsets, units }: Texts, indices: Int32Array): void {
    const [source, target, starts] = [viewOf(this.units), viewOf(units), this.offsets];
    const size = units.BYTES_PER_ELEMENT;
    for (let at = 0; at < indices.length; at++) {
      const to = offsets[at];
      copyBytes(
        target,
        size * to,
        source,
        size * starts[indices[at]],
        size * (offsets[at + 1] - to),
      );
    }
  }
}
