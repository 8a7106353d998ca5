// The collectives of all ranks or of a group. Every one goes up the same tree and then down it,
// whatever its root, so ranks that entered different ones always meet and find out.
import { aFunction } from "../../src/arguments.js";
import type { Remote } from "../../src/remote.js";
import { type Collective, endOf } from "../comm/tree.js";
import type { Collectives } from "./api/comm.js";
import { expect, expectRank, finished } from "./misuse.js";
import { Shared } from "./roster.js";

const same = <A>(value: A): A => value;
const joined = <A>(left: A[], right: A[]): A[] => left.concat(right);
const aNumber = { expected: "a number", accepts: (value: unknown) => typeof value === "number" };

/** Every member's values, combined in order, on every member. */
export async function combined<A>(
  collective: Collective,
  value: A,
  combine: (left: A, right: A) => A,
): Promise<A> {
  return collective.down(await collective.up(value, combine), same);
}

/** Every member's values, end to end, on every member. */
export const concatenated = <A>(collective: Collective, values: A[]): Promise<A[]> =>
  combined(collective, values, joined);

/** The sum of the values before this member's, and the sum of all. */
export async function sumsOf(
  collective: Collective,
  value: number,
): Promise<{ before: number; total: number }> {
  const offsets: number[] = [];
  const total = await collective.up(value, (left, right) => (offsets.push(left), left + right));
  return collective.down({ before: 0, total }, ({ before, total }, child) => ({
    before: before + offsets[collective.children.indexOf(child)],
    total,
  }));
}

/** What `comm` and a group have in common. */
export abstract class Team extends Shared implements Collectives {
  abstract readonly size: number;

  protected readonly messages = this.runPort("async", (reader, code, arity, count) =>
    reader.callEach(code, arity, count),
  );

  /** The members' ranks. */
  protected abstract ranks(): Iterable<number>;
  protected abstract enter(name: string): Collective;

  asyncBroadcast<Args extends unknown[]>(
    handler: Remote<(...args: Args) => void>,
    ...args: Args
  ): void {
    this.sendToEach("asyncBroadcast", this.ranks(), handler, args);
  }

  collectiveEpoch(start: () => void): Promise<void> {
    expect("collectiveEpoch", "start", start, aFunction);
    return this.collectively("collectiveEpoch", (collective) =>
      this.runEpoch("collectiveEpoch", start, () => combined(collective, 0, same)),
    );
  }

  allReduce<A>(value: A, combine: (left: A, right: A) => A): Promise<A> {
    expect("allReduce", "combine", combine, aFunction);
    const own = this.host.codec.copy(value);
    return this.collectively("allReduce", (collective) => combined(collective, own, combine));
  }

  reduce<A>(value: A, combine: (left: A, right: A) => A, root = 0): Promise<A | undefined> {
    expect("reduce", "combine", combine, aFunction);
    return this.toRoot("reduce", this.host.codec.copy(value), combine, root);
  }

  allGather<A>(value: A): Promise<A[]> {
    const own = [this.host.codec.copy(value)];
    return this.collectively("allGather", (collective) => concatenated(collective, own));
  }

  gather<A>(value: A, root = 0): Promise<A[] | undefined> {
    return this.toRoot("gather", [this.host.codec.copy(value)], joined, root);
  }

  broadcast<A>(value: A | undefined, root = 0): Promise<A> {
    expectRank("broadcast", root, this.size);
    return this.collectively(`broadcast from ${root}`, async (collective) => {
      const own = collective.place === root ? [this.host.codec.copy(value as A)] : [];
      return (await concatenated(collective, own))[0];
    });
  }

  scatter<A>(values: readonly A[] | undefined, root = 0): Promise<A> {
    expectRank("scatter", root, this.size);
    return this.collectively(`scatter from ${root}`, async (collective) => {
      const { place } = collective;
      if (place === root) {
        expect("scatter", "the root's values", values, {
          expected: `an array of ${this.size}, one for each member`,
          accepts: () => Array.isArray(values) && values.length === this.size,
        });
      }
      const own = place === root ? Array.from(values!, (value) => this.host.codec.copy(value)) : [];
      const share = (list: A[], child: number): A[] =>
        list.slice(child - place, endOf(child) - place);
      return (await collective.down(await collective.up(own, joined), share))[0];
    });
  }

  prefixSum(value: number): Promise<number> {
    expect("prefixSum", "the value", value, aNumber);
    return this.collectively("prefixSum", async (all) => (await sumsOf(all, value)).before);
  }

  protected sendToEach(
    caller: string,
    ranks: Iterable<number>,
    handler: object,
    args: readonly unknown[],
  ): void {
    expect(caller, "the handler", handler, aFunction);
    const { post } = this.host;
    post.together(() => {
      for (const to of ranks) post.send(to, this.messages, handler, args);
    });
  }

  /** An epoch that is started inside another holds that one open until it has ended, with `then`. */
  protected async runEpoch(name: string, start: () => void, then?: () => unknown): Promise<void> {
    const { epochs, post } = this.host;
    const { epoch: outer, priority, generation } = post.setting;
    if (outer) outer.deficit++;
    await new Promise<void>((resolve) => {
      const epoch = epochs.start(resolve);
      post.enter(epoch, priority, generation);
      this.host.blaming(name, start, () => finished(start()));
      post.enter(outer, priority, post.setting.generation);
      epochs.release(epoch);
    });
    await then?.();
    if (outer) epochs.release(outer);
  }

  private collectively<T>(name: string, work: (collective: Collective) => Promise<T>): Promise<T> {
    return this.host.waitFor(name, work(this.enter(name)));
  }

  private toRoot<A>(
    caller: string,
    value: A,
    combine: (left: A, right: A) => A,
    root: number,
  ): Promise<A | undefined> {
    expectRank(caller, root, this.size);
    return this.collectively(`${caller} to ${root}`, async (collective) => {
      const total = await collective.down<A | undefined>(
        await collective.up(value, combine),
        (all, child) => (child <= root && root < endOf(child) ? all : undefined),
      );
      return collective.place === root ? total : undefined;
    });
  }
}
