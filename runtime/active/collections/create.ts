import { aFunction, checkOptions, type Rule, someText, wholeFrom } from "../../../src/arguments.js";
import type { Collection, CollectionOptions, Index, Shape } from "../api/collections.js";
import type { Host } from "../host.js";
import { expect, misuse } from "../misuse.js";
import { RankCollection } from "./collection.js";
import { DenseSpace, type Mapping, SparseSpace } from "./space.js";

/** Keeps a key times the rank count exact. */
const MOST_ELEMENTS = 2 ** 32;

const aShape: Rule = {
  expected: "a whole number, 0 or more, or a list of them, for at most 2^32 elements",
  accepts(value) {
    const lengths = Array.isArray(value) ? Array.from<number>(value) : [value as number];
    if (lengths.length === 0 || !lengths.every(wholeFrom(0).accepts)) return false;
    return lengths.reduce((product, length) => product * length) <= MOST_ELEMENTS;
  },
};

/** As `checkOptions`, with the active layer's kind of error. */
export const expectOptions: typeof checkOptions = (caller, options, rules) => {
  try {
    checkOptions(caller, options, rules);
  } catch (error) {
    throw misuse("BAD_ARGUMENT", (error as Error).message);
  }
};

const rules = { name: someText, mapping: aFunction, load: aFunction };

/** A collection with an element for every index within `shape`. */
export function denseCollection<I extends Index, State>(
  host: Host,
  shape: Shape,
  create: (index: I) => State,
  options: CollectionOptions<I, State>,
): Collection<I, State> {
  expect("collection", "the shape", shape, aShape);
  expect("collection", "create", create, aFunction);
  expectOptions("collection", options, rules);
  const { rank, size } = host.comm;
  const space = new DenseSpace(shape, rank, size, options.mapping as Mapping | undefined);
  const collection = new RankCollection(host, space, options);
  host.phases.add(collection);
  collection.populate(space.own.splice(0), create);
  return host.faceOf(collection);
}

/** A collection that starts empty, and takes any index. */
export function sparseCollection<I extends Index, State>(
  host: Host,
  options: CollectionOptions<I, State>,
): Collection<I, State> {
  expectOptions("sparseCollection", options, rules);
  const space = new SparseSpace(host.comm.size, options.mapping as Mapping | undefined);
  const collection = new RankCollection(host, space, options);
  host.phases.add(collection);
  return host.faceOf(collection);
}
