// Names tell where a call runs: `async…` returns at once and may run on another rank, `local…`
// touches this rank only, and what returns a promise is collective unless it says "on one rank".
import type { Job } from "../../../src/job.js";
import type { Remote } from "../../../src/remote.js";
import type {
  Collection,
  CollectionOptions,
  Index,
  IndexIn,
  PhaseOptions,
  PhaseReport,
  Shape,
} from "./collections.js";
import type {
  Bag,
  CountingSet,
  DisjointSet,
  DistributedMap,
  DistributedSet,
  MultiMap,
  MultiSet,
  TaggedBag,
} from "./containers.js";
import type {
  DistributedArray,
  DistributedVector,
  NumericArray,
  DistributedWindow,
} from "./indexed.js";

/** What all ranks, or the members of a group, do together. A `root` is a position among them. */
export interface Collectives {
  /** How many ranks take part. */
  readonly size: number;
  /** Sends one message to each member, this rank included. */
  asyncBroadcast<Args extends unknown[]>(
    handler: Remote<(...args: Args) => void>,
    ...args: Args
  ): void;
  /** Resolves when the messages that every member's `start` sent, and all that they caused, have run. */
  collectiveEpoch(start: () => void): Promise<void>;
  /** All the values, combined in rank order. `combine` must be associative. */
  allReduce<A>(value: A, combine: (left: A, right: A) => A): Promise<A>;
  /** As `allReduce` at `root` (default 0), and `undefined` elsewhere. */
  reduce<A>(value: A, combine: (left: A, right: A) => A, root?: number): Promise<A | undefined>;
  /** The value of `root` (default 0). The others' are ignored. */
  broadcast<A>(value: A | undefined, root?: number): Promise<A>;
  /** All the values, in rank order. */
  allGather<A>(value: A): Promise<A[]>;
  /** As `allGather` at `root` (default 0), and `undefined` elsewhere. */
  gather<A>(value: A, root?: number): Promise<A[] | undefined>;
  /** This member's entry in the list of `root` (default 0). The others' lists are ignored. */
  scatter<A>(values: readonly A[] | undefined, root?: number): Promise<A>;
  /** The sum of the values of the members before this one. */
  prefixSum(value: number): Promise<number>;
}

/** Some of the ranks. Any rank can broadcast to them, and only they enter its collectives. */
export interface Group extends Collectives {
  /** The members' ranks, by position. */
  readonly members: readonly number[];
  /** This rank's position, or `undefined` if it is not a member. */
  readonly position: number | undefined;
}

/** One value on each rank. Handlers keep their state in these and in containers. */
export interface PerRank<A> {
  local: A;
}

/** The address of a function that stays on the rank that made it. It can travel in any message. */
export interface Callback<Args extends unknown[]> {
  /** Calls the function, as a handler on its own rank. */
  async(...args: Args): void;
  /** Lets its rank forget the function, once this rank's earlier calls have run. */
  asyncRelease(): void;
}

/** One rank's counts since the body began. */
export interface LocalStats {
  /** Updates that were combined before they were sent count once. */
  readonly messagesSent: number;
  readonly messagesHandled: number;
  /** Batches of messages, acknowledgements and steps of collectives. */
  readonly framesSent: number;
  /** Of the frames that went to other ranks. */
  readonly bytesSent: number;
  readonly barriers: number;
  /** Time inside barriers, and inside sends that waited for room, less the time in handlers. */
  readonly waitSeconds: number;
  /** The most bytes in memory, at any one time, of messages sent and not yet handled. */
  readonly peakBufferBytes: number;
  /** Bytes that waited in a temporary file because the budget was used up. */
  readonly spilledBytes: number;
}

/** One rank's end of an `spmd` job. */
export interface Comm extends Collectives {
  /** From 0 up to, and without, `size`. */
  readonly rank: number;

  /** Captured data travels with the message. A captured `comm`, container or `perRank` means the receiver's. */
  async<Args extends unknown[]>(
    to: number,
    handler: Remote<(...args: Args) => void>,
    ...args: Args
  ): void;
  /** Sends one message for each entry of `to`. */
  asyncMulticast<Args extends unknown[]>(
    to: Iterable<number>,
    handler: Remote<(...args: Args) => void>,
    ...args: Args
  ): void;
  /** On one rank: as `async`, and gives what the handler returned. */
  call<Args extends unknown[], A>(
    to: number,
    handler: Remote<(...args: Args) => A>,
    ...args: Args
  ): Promise<A>;
  /** `receive` stays on this rank, so it may capture and change anything. */
  callback<Args extends unknown[]>(receive: (...args: Args) => void): Callback<Args>;
  /** Of the messages that have reached a rank, the highest priority runs first. The default is 0. */
  withPriority(priority: number, send: () => void): void;

  /** Collective: every message, and every message that those sent, has run. */
  barrier(): Promise<void>;
  /** On one rank: resolves when the messages that `start` sent, and all that they caused, have run. */
  epoch(start: () => void): Promise<void>;
  /** On one rank: runs handlers until `done`, which is asked again after each batch of them. */
  until(done: () => boolean): Promise<void>;
  /** Sends what is buffered and runs what has arrived, for a long loop that neither sends nor awaits. */
  localProgress(): void;
  /** Runs `action` once, as a handler on this rank. Gives a function that cancels it. */
  after(milliseconds: number, action: () => void): () => void;
  /** As `after`, again and again until it is cancelled or the body returns. */
  every(milliseconds: number, action: () => void): () => void;

  /** From 0 up to, and without, 1. The sequence depends only on the job's seed and the rank. */
  random(): number;
  /** This rank's counts of messages, bytes and waiting. */
  localStats(): LocalStats;
  /** Collective: runs a pipeline on these ranks, and gives each its result. Its flows may be containers'. */
  run<A>(job: Job<A>): Promise<A>;
  /** Collective, after a barrier: ends a phase, and moves collections' elements to even out their load. */
  nextPhase(options?: PhaseOptions): Promise<PhaseReport>;

  // Every rank creates these, in the same order.
  /** The given ranks, in that order. */
  group(members: Iterable<number>): Group;
  /** Collective: the group of the ranks that gave the same key as this one. */
  split(key: unknown): Promise<Group>;
  /** A value for each rank, which handlers may change. */
  perRank<A>(initial: A): PerRank<A>;
  bag<A>(): Bag<A>;
  taggedBag<A>(): TaggedBag<A>;
  set<K>(): DistributedSet<K>;
  multiSet<K>(): MultiSet<K>;
  countingSet<K>(): CountingSet<K>;
  map<K, V>(): DistributedMap<K, V>;
  multiMap<K, V>(): MultiMap<K, V>;
  disjointSet<K>(): DisjointSet<K>;
  /** Each element starts as its own copy of `initial`. */
  array<A>(size: number, initial: A): DistributedArray<A>;
  vector<A>(): DistributedVector<A>;
  /** Opens this rank's `local` to the others. Lengths may differ between ranks. */
  window<T extends NumericArray>(local: T): DistributedWindow<T>;
  /** An element for each index within `shape`. It starts as a copy of what `create` gives on its rank. */
  collection<Of extends Shape, State>(
    shape: Of,
    create: (index: IndexIn<Of>) => State,
    options?: CollectionOptions<IndexIn<Of>, State>,
  ): Collection<IndexIn<Of>, State>;
  /** A collection that starts empty, and takes any index. */
  sparseCollection<I extends Index, State>(
    options?: CollectionOptions<I, State>,
  ): Collection<I, State>;
}
