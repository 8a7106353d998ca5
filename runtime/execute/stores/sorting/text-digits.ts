// Text as numbers that order it by a few code units at a time. Text that has ended comes first.
import { accumulate } from "../../../containers/columns.js";
import type { Texts } from "../../../wire/texts.js";

const UNITS_A_DIGIT = 3;
const BASE = 0x10001;
/** With fewer units than this, finding the alphabet costs more than it saves. */
const LEAST_FOR_ALPHABET = 2 ** 14;

export interface TextDigits {
  readonly length: number;
  /** How many units a digit has. */
  readonly width: number;
  /** Digits that may have more units each, and compare only with each other. */
  denser?(): TextDigits;
  digitOf(row: number, offset: number): number;
  lengthOf(row: number): number;
  strings(): readonly string[];
}

export class StringDigits implements TextDigits {
  readonly length: number;
  readonly width = UNITS_A_DIGIT;

  constructor(private readonly values: readonly string[]) {
    this.length = values.length;
  }

  digitOf(row: number, offset: number): number {
    const text = this.values[row];
    let digit = 0;
    for (let at = offset; at < offset + UNITS_A_DIGIT; at++)
      digit = digit * BASE + (at < text.length ? text.charCodeAt(at) + 1 : 0);
    return digit;
  }

  lengthOf(row: number): number {
    return this.values[row].length;
  }

  strings(): readonly string[] {
    return this.values;
  }
}

export class UnitDigits implements TextDigits {
  readonly length: number;
  width = UNITS_A_DIGIT;
  private built: readonly string[] | undefined;

  constructor(protected readonly texts: Texts) {
    this.length = texts.length;
  }

  denser(): TextDigits {
    return this.texts.own.length < LEAST_FOR_ALPHABET ? this : new AlphabetDigits(this.texts);
  }

  digitOf(row: number, offset: number): number {
    const { offsets, units } = this.texts;
    const start = offsets[row] + offset;
    const end = offsets[row + 1];
    let digit = 0;
    for (let at = start; at < start + UNITS_A_DIGIT; at++)
      digit = digit * BASE + (at < end ? units[at] + 1 : 0);
    return digit;
  }

  lengthOf(row: number): number {
    return this.texts.offsets[row + 1] - this.texts.offsets[row];
  }

  strings(): readonly string[] {
    return (this.built ??= this.texts.strings());
  }
}

function mark(ranks: Int32Array, units: Texts["units"]): void {
  for (let at = 0; at < units.length; at++) ranks[units[at]] = 1;
}

/** Counts in the units that occur, so that digits lie evenly, and one may have ten letters. */
class AlphabetDigits extends UnitDigits {
  /** By unit: how many that occur are not above it. */
  private readonly ranks: Int32Array;
  private readonly base: number;

  constructor(texts: Texts) {
    super(texts);
    this.ranks = new Int32Array(texts.isWide ? 0x10000 : 0x100);
    mark(this.ranks, texts.own);
    accumulate(this.ranks);
    this.base = this.ranks[this.ranks.length - 1] + 1;
    this.width = Math.min(12, Math.floor(52 / Math.log2(this.base)));
  }

  override digitOf(row: number, offset: number): number {
    const { ranks, base, width } = this;
    const { offsets, units } = this.texts;
    const start = offsets[row] + offset;
    const end = offsets[row + 1];
    let digit = 0;
    for (let at = start; at < start + width; at++)
      digit = digit * base + (at < end ? ranks[units[at]] : 0);
    return digit;
  }
}
