// A `visit` runs at the owner of its key. What it returns is stored, and `undefined` changes nothing.
import type { Flow } from "../../../src/flow.js";
import type { Remote } from "../../../src/remote.js";

/** What every container offers. Each call that gives a promise is collective and starts with a barrier. */
export interface Container<Item, Inserted = Item> {
  /** The number of items on all ranks. */
  size(): Promise<number>;
  /** Removes every item. */
  clear(): Promise<void>;
  /** Inserts a pipeline's items, from the ranks that compute them. */
  fill(flow: Flow<Inserted>): Promise<void>;
  /** The items as a source for `comm.run` or `fill`. Each rank reads copies of its own. */
  flow(): Flow<Item>;
  /** Stores the items in `directory`, in place of an earlier save, whole or not at all. */
  save(directory: string): Promise<void>;
  /**
   * Replaces the items with those that a container of this kind saved there, on any number of
   * ranks. False, with nothing changed, if there is no save. A damaged one fails the run.
   */
  restore(directory: string): Promise<boolean>;
  /** This rank's items as they are now, with no barrier. */
  localItems(): Iterable<Item>;
}

interface Unordered<Item, Inserted = Item> extends Container<Item, Inserted> {
  /** Every item on every rank, in the default order of `sortBy`. */
  gather(): Promise<Item[]>;
}

interface Keyed<K> {
  /** The rank that holds the key. */
  ownerOf(key: K): number;
  /** Removes the key with all that it has. */
  asyncErase(key: K): void;
}

/** Items with no key, on any rank. */
export interface Bag<A> extends Unordered<A> {
  /** Deals the items out to the ranks in turn. */
  asyncInsert(item: A): void;
  localInsert(item: A): void;
  /** Collective, between barriers. `each` stays on this rank, so it may capture and change anything. */
  forAll(each: (item: A) => void): Promise<void>;
  /** Moves items until the ranks' counts differ by at most one. */
  rebalance(): Promise<void>;
  /** Moves each item to a random rank and a random place there. */
  shuffle(): Promise<void>;
}

/** A bag whose items can be found again by a tag. */
export interface TaggedBag<A> extends Unordered<readonly [tag: number, item: A], A>, Keyed<number> {
  /** Gives a tag that no other item of this bag has had. */
  asyncInsert(item: A): number;
  /** Does nothing if the item is gone. */
  asyncVisit<Args extends unknown[]>(
    tag: number,
    visit: Remote<(item: A, tag: number, ...args: Args) => A | void>,
    ...args: Args
  ): void;
  /** On one rank: a remote read. */
  get(tag: number): Promise<A | undefined>;
  forAll(each: (item: A, tag: number) => void): Promise<void>;
}

/** Keys, each at most once. */
export interface DistributedSet<K> extends Unordered<K>, Keyed<K> {
  asyncInsert(key: K): void;
  /** Inserts, and then tells `visit` whether the key is new. */
  asyncInsertAndVisit<Args extends unknown[]>(
    key: K,
    visit: Remote<(isNew: boolean, key: K, ...args: Args) => void>,
    ...args: Args
  ): void;
  asyncVisit<Args extends unknown[]>(
    key: K,
    visit: Remote<(isPresent: boolean, key: K, ...args: Args) => void>,
    ...args: Args
  ): void;
  /** On one rank: a remote read. */
  has(key: K): Promise<boolean>;
  forAll(each: (key: K) => void): Promise<void>;
}

interface Counted<K> extends Keyed<K> {
  /** Repeats are added up before they are sent. */
  asyncInsert(key: K): void;
  asyncVisit<Args extends unknown[]>(
    key: K,
    visit: Remote<(count: number, key: K, ...args: Args) => void>,
    ...args: Args
  ): void;
  /** On one rank: a remote read. */
  count(key: K): Promise<number>;
}

/** Keys that may repeat. Each copy is an item. */
export interface MultiSet<K> extends Unordered<K>, Counted<K> {
  forAll(each: (key: K) => void): Promise<void>;
}

/** How often each key was inserted. Each distinct key is an item. */
export interface CountingSet<K> extends Unordered<readonly [K, number], K>, Counted<K> {
  /** The `k` most frequent keys, most frequent first, and smaller keys first among equals. */
  topK(k: number): Promise<Array<readonly [K, number]>>;
  forAll(each: (count: number, key: K) => void): Promise<void>;
}

/** One value for each key. `fill` sets. */
export interface DistributedMap<K, V> extends Unordered<readonly [K, V]>, Keyed<K> {
  /** Keeps a value that is already there. */
  asyncInsert(key: K, value: V): void;
  /** Replaces a value that is already there. */
  asyncSet(key: K, value: V): void;
  /** `combine` must be associative, because values may meet before they are sent. */
  asyncReduce(key: K, value: V, combine: Remote<(left: V, right: V) => V>): void;
  /** Runs at the key's owner. What `visit` returns is stored; `undefined` changes nothing. */
  asyncVisit<Args extends unknown[]>(
    key: K,
    visit: Remote<(value: V | undefined, key: K, ...args: Args) => V | void>,
    ...args: Args
  ): void;
  /** On one rank: a remote read. */
  get(key: K): Promise<V | undefined>;
  /** For a key that this rank owns. */
  localGet(key: K): V | undefined;
  /** Collective, between barriers. `each` stays on this rank, so it may capture and change anything. */
  forAll(each: (value: V, key: K) => void): Promise<void>;
}

/** Any number of values for each key. Each pair is an item. */
export interface MultiMap<K, V> extends Unordered<readonly [K, V]>, Keyed<K> {
  asyncInsert(key: K, value: V): void;
  /** Visits all of the key's values at once, in the order in which they arrived. */
  asyncVisit<Args extends unknown[]>(
    key: K,
    visit: Remote<(values: readonly V[], key: K, ...args: Args) => readonly V[] | void>,
    ...args: Args
  ): void;
  /** On one rank: a remote read. */
  get(key: K): Promise<V[]>;
  /** For a key that this rank owns. */
  localGet(key: K): readonly V[];
  forAll(each: (value: V, key: K) => void): Promise<void>;
}

/** Keys in sets that can be merged. A set's root is its smallest key. `fill` takes pairs to unite. */
export interface DisjointSet<K> extends Omit<
  Unordered<readonly [key: K, root: K], readonly [K, K]>,
  "localItems"
> {
  /** Adds keys that are new. */
  asyncUnion(left: K, right: K): void;
  /** Runs `merged`, on some rank, only if this very union joined two sets. */
  asyncUnionAndVisit<Args extends unknown[]>(
    left: K,
    right: K,
    merged: Remote<(left: K, right: K, ...args: Args) => void>,
    ...args: Args
  ): void;
  /** On one rank: the root of the key's set. A key that was never added is its own. */
  find(key: K): Promise<K>;
  /** Points every key straight at its root, so that `find` takes at most two hops. */
  compress(): Promise<void>;
  /** Collective: the number of sets. */
  countSets(): Promise<number>;
  forAll(each: (root: K, key: K) => void): Promise<void>;
}
