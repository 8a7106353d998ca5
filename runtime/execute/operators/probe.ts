import type { Probe, Route } from "../../../src/plan/plan.js";
import { barrier } from "../../comm/collectives.js";
import { type KeyedRows, Shuffle } from "../../containers/shuffle.js";
import { Overflow } from "../../spill/overflow.js";
import { type Bucket, keysAt, Spread } from "../../spill/spread.js";
import { indicesFrom } from "../../wire/vector.js";
import type { Chain } from "../chain.js";
import type { Code } from "../code.js";
import type { Operator } from "../operator.js";
import { Grouping } from "../stores/grouping.js";
import { KeyedInlet } from "../stores/keyed-inlet.js";
import type { LookupStore } from "../stores/lookup.js";
import { EarlyFinder } from "./early-finder.js";
import { HotKeys } from "./hot-keys.js";
import { BATCH_ITEMS, type Lookup, Matcher } from "./matcher.js";

/**
 * The streamed side of a join. Items are looked up in batches, here if every rank has the whole
 * table and otherwise at their key's owner (unless the key is hot), and the rest of the route runs
 * there. Where the held side has spilled, they are spread on disk in the same way, and at the end
 * bucket meets bucket.
 */
export class Probing implements Operator {
  private readonly shuffle: Shuffle | undefined;
  private readonly hot: HotKeys | undefined;
  private readonly inlet: KeyedInlet;
  private readonly next: Chain;
  private readonly matcher: Matcher;
  private readonly lookup: Lookup;
  private readonly held: ReturnType<LookupStore["open"]>;
  private readonly deferred: Overflow<never> | undefined;

  constructor(
    private readonly op: Probe,
    store: LookupStore,
    chain: Chain,
    routes: readonly Route[],
  ) {
    const { comm, memory, fast } = chain.context;
    this.held = store.open();
    if (this.held.contents instanceof Spread) this.deferred = new Overflow(memory);
    const shuffle = store.isWhole
      ? undefined
      : new Shuffle(
          comm,
          (rows, tag) => (this.hot ? this.hot.receive(rows, tag) : this.receive(rows)),
          { relays: true },
        );
    this.shuffle = shuffle;
    const finder = store.isWhole && fast ? EarlyFinder.for(op.key, this.held.contents) : undefined;
    this.lookup = finder?.lookup ?? (this.held.contents as Grouping);
    this.inlet = new KeyedInlet(
      op,
      () => shuffle?.batchRows ?? BATCH_ITEMS / 4,
      (rows) =>
        shuffle
          ? (this.hot ?? shuffle).send(rows)
          : this.receive(this.deferred ? owned(rows) : rows),
      finder,
    );
    this.next = chain.branch(routes);
    this.matcher = new Matcher(op, this.next);
    if (shuffle && fast) {
      const keysOnly = op.mode === "semi" || op.mode === "anti";
      this.hot = new HotKeys(
        chain.context,
        shuffle,
        this.matcher,
        this.held.contents,
        keysOnly,
        (rows) => this.receive(rows),
      );
    }
    this.next.begin({ index: comm.rank });
  }

  emit(code: Code, item: string): void {
    this.inlet.emit(code, item);
  }

  settle(): Promise<void> {
    return this.next.settle();
  }

  async close(): Promise<void> {
    this.inlet.close();
    if (this.shuffle) await barrier(this.next.context.comm);
    this.shuffle?.channel.close();
    this.hot?.close();
    if (this.deferred) {
      await this.meet(this.held.contents as Spread, this.deferred.spread());
      this.deferred.free();
    }
    this.held.close();
    await this.next.end();
    await this.next.close();
  }

  isFull(): boolean {
    return this.next.isFull();
  }

  private receive(rows: KeyedRows): void {
    if (this.deferred) this.deferred.add(rows);
    else this.matcher.match(rows, this.lookup);
  }

  private async meet(held: Spread, streamed: Spread): Promise<void> {
    const { pace } = this.next.context;
    for (const [at, bucket] of held.buckets.entries()) {
      const other = streamed.buckets[at];
      if (other.pieces.length === 0 || this.isFull()) continue;
      if (bucket.isMixed && !held.fits(bucket)) {
        await this.meet(await held.divide(bucket, pace), await streamed.divide(other, pace));
      } else {
        await this.meetBucket(held, bucket, (grouping, isPartial) =>
          this.lookUp(streamed, other, grouping, isPartial),
        );
      }
    }
  }

  /** A key with too many rows is loaded a part at a time, and the streamed rows pass each part. */
  private async meetBucket(
    held: Spread,
    bucket: Bucket,
    lookUp: (grouping: Grouping, isPartial: boolean) => Promise<void>,
  ): Promise<void> {
    const { memory, pace } = this.next.context;
    const { mode } = this.op;
    const sides = mode === "semi" || mode === "anti" ? 0 : 1;
    const inParts = sides > 0 && !held.fits(bucket);
    const keys = inParts && mode === "left" ? new Grouping(memory, 0) : undefined;
    let grouping = new Grouping(memory, sides);
    for (const [rows] of held.read(bucket)) {
      grouping.add(rows, 0);
      keys?.add(rows, 0);
      await pace();
      if (!inParts || grouping.bytes < memory.room) continue;
      await lookUp(grouping, true);
      grouping = new Grouping(memory, sides);
    }
    await lookUp(grouping, inParts);
    if (keys) await lookUp(keys, false);
  }

  private async lookUp(
    streamed: Spread,
    bucket: Bucket,
    grouping: Grouping,
    isPartial: boolean,
  ): Promise<void> {
    const { memory, pace } = this.next.context;
    grouping.finish();
    for (const [rows] of streamed.read(bucket)) {
      if (this.isFull()) break;
      this.matcher.match(rows, grouping, isPartial);
      await this.next.settle();
      await pace();
    }
    memory.dropped(grouping.bytes);
  }
}

/** An inlet only lends its keys. */
const owned = ({ keys, lanes }: KeyedRows): KeyedRows => ({
  keys: keysAt(keys, indicesFrom(0, keys.length)),
  lanes,
});
