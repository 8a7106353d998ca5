// A collection's indices: which there are, the keys under which they travel, and their homes.
import { show } from "../../../src/arguments.js";
import { ownerOf } from "../../containers/owners.js";
import { absorb } from "../../random.js";
import { RunError } from "../../run-error.js";
import type { Index, Shape } from "../api/collections.js";
import { codeOf } from "../containers/keyed.js";
import { misuse } from "../misuse.js";

/** An index as a primitive: its place in a shape, the number itself, or its numbers joined. */
export type Key = number | string;

/** A user's choice of homes. */
export type Mapping = (index: Index, ranks: number) => number;

/** An index, or what was given for one, in words. */
export function showIndex(index: unknown): string {
  return Array.isArray(index) ? `[${index.map(show).join(", ")}]` : show(index);
}

/** Whether the value is a whole number, or a list of one or more. */
export function isIndex(value: unknown): value is Index {
  if (!Array.isArray(value)) return Number.isSafeInteger(value);
  return value.length > 0 && value.findIndex((part) => !Number.isSafeInteger(part)) < 0;
}

/** The indices of one collection. */
export abstract class Space {
  /** Null if any index will do. */
  abstract readonly shape: Index | null;

  constructor(
    protected readonly ranks: number,
    private readonly mapping: Mapping | undefined,
  ) {}

  /** Throws unless `index` is one of this space's. `name` is the collection's. */
  abstract keyOf(index: unknown, name: string): Key;
  /** Handlers share a list of numbers, so it is frozen. */
  abstract indexOf(key: Key): Index;
  protected abstract defaultHome(key: Key): number;

  /** The rank that every other can ask about the element. */
  homeOf(key: Key): number {
    const { mapping, ranks } = this;
    if (!mapping) return this.defaultHome(key);
    const index = this.indexOf(key);
    const home = mapping(index, ranks);
    if (Number.isInteger(home) && home >= 0 && home < ranks) return home + 0;
    throw new RunError(
      "RANK_OUT_OF_RANGE",
      `The mapping of a collection gave ${show(home)} for index ${showIndex(index)}. ` +
        `Give a whole number from 0 to ${ranks - 1}.`,
    );
  }
}

/** Any indices. */
export class SparseSpace extends Space {
  readonly shape = null;

  keyOf(index: unknown, name: string): Key {
    if (isIndex(index)) return typeof index === "number" ? index + 0 : index.join();
    throw misuse(
      "BAD_ARGUMENT",
      `An index of ${name} must be a whole number or a list of them, but is ${showIndex(index)}.`,
    );
  }

  indexOf(key: Key): Index {
    return typeof key === "number" ? key : Object.freeze(key.split(",").map(Number));
  }

  protected defaultHome(key: Key): number {
    return ownerOf(codeOf(key), this.ranks);
  }
}

/** The indices within a shape, with the last dimension varying fastest. */
export class DenseSpace extends Space {
  readonly shape: Index;
  /** The keys whose home is this rank. */
  readonly own: number[] = [];
  /** The same on ranks that agree about the shape and the homes. */
  readonly description: string;
  private readonly lengths: readonly number[] | undefined;
  private readonly count: number;

  constructor(shape: Shape, rank: number, ranks: number, mapping: Mapping | undefined) {
    super(ranks, mapping);
    this.lengths = typeof shape === "number" ? undefined : [...shape];
    this.count = [shape].flat().reduce((product, length) => product * length);
    this.shape = this.lengths ?? this.count;
    const blockStart = (of: number): number => Math.floor((of * this.count) / ranks);
    const first = mapping ? 0 : blockStart(rank);
    const end = mapping ? this.count : Math.min(this.count, blockStart(rank + 1) + 1);
    let digest = 0;
    for (let key = first; key < end; key++) {
      const home = this.homeOf(key);
      if (home === rank) this.own.push(key);
      digest = absorb(digest, home);
    }
    const mapped = mapping ? ` with mapping ${digest >>> 0}` : "";
    this.description = ` of ${showIndex(shape)}${mapped}`;
  }

  keyOf(index: unknown, name: string): Key {
    const key = this.placeOf(index);
    if (key >= 0) return key;
    throw misuse(
      "INDEX_OUT_OF_RANGE",
      `There is no index ${showIndex(index)} in ${name}. ` +
        `Its shape is ${showIndex(this.shape)}.`,
    );
  }

  indexOf(key: Key): Index {
    const { lengths } = this;
    let rest = key as number;
    if (!lengths) return rest;
    const index = lengths.slice();
    for (let at = lengths.length - 1; at >= 0; at--) {
      index[at] = rest % lengths[at];
      rest = Math.floor(rest / lengths[at]);
    }
    return Object.freeze(index);
  }

  protected defaultHome(key: Key): number {
    return Math.floor(((key as number) * this.ranks) / this.count);
  }

  /** Negative for none. */
  private placeOf(index: unknown): number {
    const { lengths } = this;
    if (!lengths) return isBelow(index, this.count) ? index + 0 : -1;
    if (!Array.isArray(index) || index.length !== lengths.length) return -1;
    let place = 0;
    for (let at = 0; at < lengths.length; at++) {
      const part: unknown = index[at];
      if (!isBelow(part, lengths[at])) return -1;
      place = place * lengths[at] + part;
    }
    return place;
  }
}

function isBelow(value: unknown, length: number): value is number {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) < length;
}
