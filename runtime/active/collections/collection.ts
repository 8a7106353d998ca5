import { aFunction, show } from "../../../src/arguments.js";
import type { Remote } from "../../../src/remote.js";
import { mismatch } from "../../checkpoint/errors.js";
import type { Opened } from "../../checkpoint/load.js";
import { RunError } from "../../run-error.js";
import type { Collection, CollectionOptions, Index } from "../api/collections.js";
import { RankContainer } from "../containers/container.js";
import type { Host } from "../host.js";
import { expect, expectRank, finished } from "../misuse.js";
import type { Code } from "../roster.js";
import { combined } from "../team.js";
import { boxed, boxedIfNeeded, unboxed } from "./box.js";
import { Kind, type OpenPort, postponed } from "./letter.js";
import { type Resident, Residents } from "./residents.js";
import { Router } from "./router.js";
import { DenseSpace, type Key, showIndex, type Space } from "./space.js";

/** The collectives in which users' code is expected to send. The others stay paused to their end. */
const SENDING = ["forAll", "fill"];

const showShape = (shape: unknown): string =>
  shape === null ? "with sparse indices" : `of shape ${showIndex(shape)}`;

/** One rank's part of a collection. */
export class RankCollection<I extends Index = Index, State = unknown>
  extends RankContainer<readonly [I, State]>
  implements Collection<I, State>
{
  readonly name: string;
  readonly residents: Residents;
  readonly router: Router;
  private readonly model: unknown;
  /** While paused: the sends that have been put off. */
  private deferred: Array<() => void> | undefined;

  constructor(
    host: Host,
    readonly space: Space,
    { name, load }: CollectionOptions<I, State>,
  ) {
    const extent = space instanceof DenseSpace ? space.description : " with sparse indices";
    super(host, "collection", (name === undefined ? "" : ` ${show(name)}`) + extent);
    const open: OpenPort = (role, receive) => this.port(role, receive);
    this.name = name ?? this.label;
    this.model = load;
    this.residents = new Residents(host, this.name, space, open);
    this.router = new Router(host, this.name, space, this.residents, open);
  }

  /** Makes the elements under `keys` here, before any message can ask for them. */
  populate(keys: readonly Key[], create: (index: I) => State): void {
    const { host, residents, router, space } = this;
    host.blaming("collection", create, () =>
      host.dispatcher.exclusively(() => {
        for (const key of keys) {
          // Two elements that shared an object would stop sharing it when one moved.
          const copy = host.codec.copy(boxedIfNeeded(finished(create(space.indexOf(key) as I))));
          router.anchor(residents.create(key, unboxed(copy)));
        }
      }),
    );
  }

  asyncVisit<Args extends unknown[]>(
    index: I,
    visit: Remote<(state: State, index: I, ...args: Args) => State | void>,
    ...args: Args
  ): void {
    expect("asyncVisit", "the handler", visit, aFunction);
    this.send(index, Kind.Visit, visit as unknown as Code, args);
  }

  asyncBroadcast<Args extends unknown[]>(
    visit: Remote<(state: State, index: I, ...args: Args) => State | void>,
    ...args: Args
  ): void {
    expect("asyncBroadcast", "the handler", visit, aFunction);
    this.unlessPaused(visit as unknown as Code, args, (code, values) =>
      this.router.broadcast(code, values),
    );
  }

  call<Args extends unknown[], A>(
    index: I,
    handler: Remote<(state: State, index: I, ...args: Args) => A>,
    ...args: Args
  ): Promise<A> {
    expect("call", "the handler", handler, aFunction);
    const key = this.space.keyOf(index, this.name);
    const code = handler as unknown as Code;
    this.host.comm.trace?.touched(this.name, index);
    if (!this.deferred) return this.router.call(key, code, args);
    return new Promise((resolve) =>
      this.unlessPaused(code, args, (copy, values) => resolve(this.router.call(key, copy, values))),
    );
  }

  asyncInsert(index: I, state: State): void {
    this.send(index, Kind.Insert, undefined, [boxedIfNeeded(state)]);
  }

  asyncErase(index: I): void {
    this.send(index, Kind.Erase, undefined, []);
  }

  asyncMigrate(index: I, to: number): void {
    expectRank("asyncMigrate", to, this.ranks);
    this.send(index, Kind.Migrate, undefined, [to + 0]);
  }

  forAll(each: (state: State, index: I) => void): Promise<void> {
    expect("forAll", "the argument", each, aFunction);
    return this.settled("forAll", () => {
      this.host.dispatcher.exclusively(() => this.residents.runAll("forAll", each));
      return this.host.barrier();
    });
  }

  reduce<A>(
    valueOf: (state: State, index: I) => A,
    combine: (left: A, right: A) => A,
    empty: A,
  ): Promise<A> {
    expect("reduce", "valueOf", valueOf, aFunction);
    expect("reduce", "combine", combine, aFunction);
    const { host } = this;
    const merged = (left: A[], right: A[]): A[] =>
      left.length === 0 || right.length === 0
        ? left.concat(right)
        : [host.blaming("reduce", combine, () => finished(combine(left[0], right[0])))];
    return this.settled("reduce", async () => {
      let own: A[] = [];
      host.dispatcher.exclusively(() => {
        for (const resident of this.residents.byId.values()) {
          // A copy, because `combine` may change what it is given.
          const value = host.codec.copy(this.residents.run(resident, "reduce", valueOf, []) as A);
          own = merged(own, [value]);
        }
      });
      const all = await combined(host.step("reduce"), own, merged);
      return all.length > 0 ? all[0] : empty;
    });
  }

  gather(): Promise<Array<readonly [I, State]>> {
    return this.gatherSorted();
  }

  localItems(): Iterable<readonly [I, State]> {
    return Array.from(this.residents.byId.values(), ({ index, state }) => [
      index as I,
      state as State,
    ]);
  }

  /** The element's seconds in this phase. */
  loadOf(resident: Resident): number {
    if (!this.model) return resident.milliseconds / 1000;
    const load = this.residents.read(resident, "load", this.model, []);
    if (typeof load === "number" && load >= 0 && load < Infinity) return load + 0;
    throw new RunError(
      "BAD_ARGUMENT",
      `The load of element ${showIndex(resident.index)} of ${this.name} is ${show(load)}. ` +
        "Give its seconds in a phase: a number, 0 or more.",
    );
  }

  /**
   * A time trigger, or a body that has not awaited the collective, can send while a barrier ends.
   * Only a barrier that every rank enters paused leaves no letter and no element in flight.
   */
  pause(): void {
    this.deferred = [];
  }

  resume(): void {
    const sends = this.deferred!;
    this.deferred = undefined;
    if (sends.length > 0) this.host.dispatcher.exclusively(() => sends.forEach((send) => send()));
  }

  protected override settled<T>(name: string, work: () => T | Promise<T>): Promise<T> {
    return super.settled(name, async () => {
      this.pause();
      await this.host.barrier();
      const sends = SENDING.includes(name);
      if (sends) this.resume();
      const result = await work();
      if (!sends) this.resume();
      return result;
    });
  }

  protected localSize(): number {
    return this.residents.byId.size;
  }

  protected localClear(): void {
    this.residents.byId.clear();
    this.router.clear();
  }

  protected insert([index, state]: readonly [I, State]): void {
    this.asyncInsert(index, state);
  }

  protected savedItems(): Iterable<unknown> {
    return Array.from(this.residents.byId.values(), ({ index, state }) => [index, boxed(state)]);
  }

  protected override savedState(): Promise<Opened["state"]> {
    return Promise.resolve({ shape: this.space.shape });
  }

  protected override readyFor({ directory, state }: Opened): void {
    const [saved, own] = [state?.shape, this.space.shape].map(showShape);
    if (saved === own) return;
    throw mismatch(
      directory,
      `is of a collection ${saved}, but ${this.name} is one ${own}. Restore it into one like it.`,
    );
  }

  /** Past the pause, which lasts until the elements are in place. */
  protected restoreItem([index, box]: readonly [I, unknown]): void {
    this.router.send(this.space.keyOf(index, this.name), Kind.Insert, undefined, [box]);
  }

  private send(index: I, kind: Kind, code: Code | undefined, values: readonly unknown[]): void {
    const key = this.space.keyOf(index, this.name);
    this.host.comm.trace?.touched(this.name, index);
    if (!this.deferred) return this.router.send(key, kind, code, values);
    this.unlessPaused(code, values, (copy, copies) => this.router.send(key, kind, copy, copies));
  }

  private unlessPaused<C>(
    code: C,
    values: readonly unknown[],
    send: (code: C, values: readonly unknown[]) => void,
  ): void {
    if (!this.deferred) return send(code, values);
    const copies = this.host.codec.copy([code, values] as const);
    this.deferred.push(postponed(this.host, () => send(...copies)));
  }
}
