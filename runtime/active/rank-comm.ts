import { aFunction, type Rule, wholeFrom } from "../../src/arguments.js";
import type { Job } from "../../src/job.js";
import type { Remote } from "../../src/remote.js";
import type { Collective } from "../comm/tree.js";
import { KeyTable } from "../containers/key-table.js";
import { isObject } from "../shipping/origin.js";
import { registry } from "../shipping/registry.js";
import type * as Movable from "./api/collections.js";
import type { Callback, Comm, Group, PerRank, LocalStats } from "./api/comm.js";
import type * as Keyed from "./api/containers.js";
import type {
  DistributedArray,
  DistributedVector,
  NumericArray,
  DistributedWindow,
} from "./api/indexed.js";
import { denseCollection, sparseCollection } from "./collections/create.js";
import { RankArray } from "./containers/array.js";
import { RankBag } from "./containers/bag.js";
import { RankCountingSet, RankMultiSet } from "./containers/counted.js";
import { RankDisjointSet } from "./containers/disjoint-set.js";
import { RankMap } from "./containers/map.js";
import { RankMultiMap } from "./containers/multi-map.js";
import { RankSet } from "./containers/set.js";
import { RankTaggedBag } from "./containers/tagged-bag.js";
import { RankVector } from "./containers/vector.js";
import { aNumericArray, RankWindow } from "./containers/window.js";
import { RankGroup } from "./group.js";
import type { Host } from "./host.js";
import { MAX_PRIORITY } from "./messages/format.js";
import { expect, expectRank, finished } from "./misuse.js";
import { runPipeline } from "./pipelines.js";
import { type Code, Shared } from "./roster.js";
import { concatenated, Team } from "./team.js";

const aPriority: Rule = {
  expected: `a whole number from -${MAX_PRIORITY} to ${MAX_PRIORITY}`,
  accepts: (value) => Number.isInteger(value) && Math.abs(value as number) <= MAX_PRIORITY,
};
const aDelay: Rule = {
  expected: "a number, 0 or more",
  accepts: (value) => Number.isFinite(value) && (value as number) >= 0,
};
const someRanks: Rule = {
  expected: "a list of ranks",
  accepts: (value) => isObject(value) && Symbol.iterator in value,
};

class RankValue<A> extends Shared implements PerRank<A> {
  constructor(
    host: Host,
    public local: A,
  ) {
    super(host, "perRank");
  }
}

/** The `comm` that a body is given. */
export class RankComm extends Team implements Comm {
  readonly rank = this.host.comm.rank;
  readonly size = this.host.comm.size;
  private readonly post = this.host.post;
  private readonly trafficBefore = { ...this.host.comm.traffic };

  private readonly calls = this.port("call", (reader, code, arity) => {
    const ticket = reader.value<number>();
    this.host.calls.answer(reader.from, ticket, finished(reader.call(code, arity - 1)));
  });

  constructor(host: Host) {
    super(host, "comm");
  }

  async<Args extends unknown[]>(
    to: number,
    handler: Remote<(...args: Args) => void>,
    ...args: Args
  ): void {
    expectRank("async", to, this.size);
    const box = this.post.begin(to, this.messages, handler ?? null, args.length);
    if (args.length === 1) box.write(args[0]);
    else box.writeAll(args);
    this.post.end();
  }

  asyncMulticast<Args extends unknown[]>(
    to: Iterable<number>,
    handler: Remote<(...args: Args) => void>,
    ...args: Args
  ): void {
    this.sendToEach("asyncMulticast", this.listOf("asyncMulticast", to), handler, args);
  }

  call<Args extends unknown[], A>(
    to: number,
    handler: Remote<(...args: Args) => A>,
    ...args: Args
  ): Promise<A> {
    expectRank("call", to, this.size);
    return this.host.calls.ask(to, this.calls, handler ?? null, args);
  }

  callback<Args extends unknown[]>(receive: (...args: Args) => void): Callback<Args> {
    expect("callback", "the argument", receive, aFunction);
    return this.host.callbacks.add(receive as Code);
  }

  withPriority(priority: number, send: () => void): void {
    expect("withPriority", "the priority", priority, aPriority);
    expect("withPriority", "send", send, aFunction);
    const { post } = this;
    const outer = post.setting;
    post.enter(outer.epoch, priority + 0, outer.generation);
    this.host.blaming("withPriority", send, () => finished(send()));
    post.enter(outer.epoch, outer.priority, post.setting.generation);
  }

  barrier(): Promise<void> {
    return this.host.settled("barrier", () => this.host.comm.trace?.nextPhase());
  }

  epoch(start: () => void): Promise<void> {
    expect("epoch", "start", start, aFunction);
    return this.host.waitFor("the end of an epoch", this.runEpoch("epoch", start));
  }

  until(done: () => boolean): Promise<void> {
    expect("until", "the argument", done, aFunction);
    return this.host.until(done);
  }

  localProgress(): void {
    if (this.post.uninterrupted === 0) this.host.dispatcher.relieve();
  }

  after(milliseconds: number, action: () => void): () => void {
    return this.trigger("after", milliseconds, undefined, action);
  }

  every(milliseconds: number, action: () => void): () => void {
    return this.trigger("every", milliseconds, milliseconds, action);
  }

  random(): number {
    return this.host.random();
  }

  localStats(): LocalStats {
    const { comm, dispatcher, courier, clock, barriers } = this.host;
    return {
      messagesSent: this.post.sent,
      messagesHandled: dispatcher.handled,
      framesSent: comm.traffic.framesSent - this.trafficBefore.framesSent,
      bytesSent: comm.traffic.bytesSent - this.trafficBefore.bytesSent,
      barriers,
      waitSeconds: clock.waitSeconds,
      peakBufferBytes: courier.peakBytes,
      spilledBytes: courier.backlog.bytesSpilled,
    };
  }

  run<A>(job: Job<A>): Promise<A> {
    return this.host.settled("run", () => runPipeline(this.host, job));
  }

  nextPhase(options: Movable.PhaseOptions = {}): Promise<Movable.PhaseReport> {
    return this.host.phases.next(options);
  }

  group(members: Iterable<number>): Group {
    const ranks = this.listOf("group", members);
    expect("group", "the members", ranks, {
      expected: "one or more different ranks",
      accepts: () => ranks.length > 0 && new Set(ranks).size === ranks.length,
    });
    return this.host.faceOf(new RankGroup(this.host, ` of ${ranks.join(" ")}`).setMembers(ranks));
  }

  split(key: unknown): Promise<Group> {
    const { host } = this;
    const table = new KeyTable();
    const own = host.codec.copy(key);
    table.slotOf(own);
    const group = new RankGroup(host, " by split");
    return host.settled("split", async () => {
      const keys = await concatenated(host.step("split"), [own]);
      const members = keys.flatMap((other, rank) => (table.find(other) === 0 ? [rank] : []));
      return host.faceOf(group.setMembers(members));
    });
  }

  perRank<A>(initial: A): PerRank<A> {
    return this.host.faceOf(new RankValue(this.host, this.ownCopy("perRank", initial)));
  }

  bag<A>(): Keyed.Bag<A> {
    return this.host.faceOf(new RankBag<A>(this.host));
  }

  taggedBag<A>(): Keyed.TaggedBag<A> {
    return this.host.faceOf(new RankTaggedBag<A>(this.host));
  }

  set<K>(): Keyed.DistributedSet<K> {
    return this.host.faceOf(new RankSet<K>(this.host));
  }

  multiSet<K>(): Keyed.MultiSet<K> {
    return this.host.faceOf(new RankMultiSet<K>(this.host, "multiSet"));
  }

  countingSet<K>(): Keyed.CountingSet<K> {
    return this.host.faceOf(new RankCountingSet<K>(this.host, "countingSet"));
  }

  map<K, V>(): Keyed.DistributedMap<K, V> {
    return this.host.faceOf(new RankMap<K, V>(this.host));
  }

  multiMap<K, V>(): Keyed.MultiMap<K, V> {
    return this.host.faceOf(new RankMultiMap<K, V>(this.host));
  }

  disjointSet<K>(): Keyed.DisjointSet<K> {
    return this.host.faceOf(new RankDisjointSet<K>(this.host));
  }

  array<A>(size: number, initial: A): DistributedArray<A> {
    expect("array", "the size", size, wholeFrom(0));
    return this.host.faceOf(new RankArray(this.host, size, initial));
  }

  vector<A>(): DistributedVector<A> {
    return this.host.faceOf(new RankVector<A>(this.host));
  }

  window<T extends NumericArray>(local: T): DistributedWindow<T> {
    expect("window", "the argument", local, aNumericArray);
    return this.host.faceOf(new RankWindow(this.host, this.ownCopy("window", local)));
  }

  collection<I extends Movable.Index, State>(
    shape: Movable.Shape,
    create: (index: I) => State,
    options: Movable.CollectionOptions<I, State> = {},
  ): Movable.Collection<I, State> {
    return denseCollection(this.host, shape, create, options);
  }

  sparseCollection<I extends Movable.Index, State>(
    options: Movable.CollectionOptions<I, State> = {},
  ): Movable.Collection<I, State> {
    return sparseCollection(this.host, options);
  }

  protected *ranks(): Iterable<number> {
    for (let step = 1; step <= this.size; step++) yield (this.rank + step) % this.size;
  }

  protected enter(name: string): Collective {
    return this.host.enterCollective(name);
  }

  private listOf(caller: string, ranks: Iterable<number>): number[] {
    expect(caller, "the first argument", ranks, someRanks);
    const list = [...ranks];
    for (const rank of list) expectRank(caller, rank, this.size);
    return list;
  }

  private trigger(
    caller: string,
    delay: number,
    period: number | undefined,
    action: () => void,
  ): () => void {
    expect(caller, "the time", delay, aDelay);
    expect(caller, "the action", action, aFunction);
    return this.host.triggers.add(delay, period, action);
  }

  /** Data that came from the driver must stay as it is, so state that starts from it is a copy. */
  private ownCopy<A>(caller: string, value: A): A {
    if (typeof value !== "object" || value === null) return value;
    const { terms, codec, roster } = this.host;
    terms.uncompiled?.claim(caller, value, roster);
    const isCommon = terms.commons.numberOf(value) !== undefined && !registry.originOf(value);
    if (isCommon) return codec.copy(value);
    // It may hold some of that data, or come to.
    if (!ArrayBuffer.isView(value)) terms.commons.guard();
    return value;
  }
}
