import { Tag } from "./key-writer.js";

const SHORT_TEXT = 16;
const scratch = Array.from({ length: SHORT_TEXT + 1 }, (_, length) =>
  Array.from({ length }, () => 0),
);

const float = new Float64Array(1);
const floatUnits = new Uint16Array(float.buffer);

/** Rebuilds readable keys from their units, so that they need not be kept as objects. */
export class KeyReader {
  private readonly bytes: Buffer;
  private at = 0;

  /** For each of `names`, its place among them once sorted. */
  private readonly places: readonly number[];

  /** `names` are those of every key that is a record. */
  constructor(
    readonly units: Uint16Array,
    readonly names: readonly string[],
  ) {
    const sorted = names.toSorted();
    this.places = names.map((name) => sorted.indexOf(name));
    this.bytes = Buffer.from(units.buffer, units.byteOffset, units.byteLength);
  }

  readKey(from: number, to: number): unknown {
    const whole = this.units[from] === Tag.WholeString;
    this.at = whole ? from + 1 : from;
    return whole ? this.text(to - this.at) : this.value();
  }

  private text(length: number): string {
    // A call into Node costs more than a short text does here.
    if (length <= SHORT_TEXT) {
      const codes = scratch[length];
      for (let at = 0; at < length; at++) codes[at] = this.units[this.at++];
      return String.fromCharCode(...codes);
    }
    return this.bytes.toString("utf16le", 2 * this.at, 2 * (this.at += length));
  }

  private float(): number {
    for (let at = 0; at < 4; at++) floatUnits[at] = this.units[this.at++];
    return float[0];
  }

  private record(): object {
    const { names, places } = this;
    const values: unknown[] = [];
    for (let left = this.value() as number; left > 0; left--) {
      this.at++;
      const nameLength = this.value() as number;
      this.at += nameLength;
      values.push(this.value());
    }
    const record: Record<string, unknown> = {};
    for (let at = 0; at < names.length; at++) record[names[at]] = values[places[at]];
    return record;
  }

  private value(): unknown {
    const tag = this.units[this.at++];
    switch (tag) {
      case Tag.Integer:
        return this.units[this.at++] | (this.units[this.at++] << 16);
      case Tag.String:
        return this.text(this.value() as number);
      case Tag.BigInt:
        return BigInt(this.text(this.value() as number));
      case Tag.Float:
        return this.float();
      case Tag.Date:
        return new Date(this.float());
      case Tag.True:
      case Tag.False:
        return tag === Tag.True;
      case Tag.Null:
        return null;
      case Tag.Undefined:
        return undefined;
      case Tag.Array: {
        const items: unknown[] = [];
        for (let left = this.value() as number; left > 0; left--) items.push(this.value());
        return items;
      }
      case Tag.Record:
        return this.record();
      default:
        return tag - Tag.Small;
    }
  }
}
