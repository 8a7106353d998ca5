// Text as numbers that order it by a few code units at a time. Text that has ended comes first.
import type { Texts } from "../../../wire/texts.js";

export const UNITS_A_DIGIT = 3;
const BASE = 0x10001;

export interface TextDigits {
  readonly length: number;
  digitOf(row: number, offset: number): number;
  lengthOf(row: number): number;
  strings(): readonly string[];
}

export class StringDigits implements TextDigits {
  readonly length: number;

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
  private built: readonly string[] | undefined;

  constructor(private readonly texts: Texts) {
    this.length = texts.length;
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
