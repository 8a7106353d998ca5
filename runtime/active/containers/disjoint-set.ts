// Each key points at a smaller key of its set, or at itself if it is the root. So a root is the
// smallest key of its tree, a root that is pointed at any smaller key has left its own tree, and
// no order of messages can make a cycle or count one merge twice.
import { compare } from "../../../src/order.js";
import type { Remote } from "../../../src/remote.js";
import { Forest } from "../../containers/forest.js";
import { KeyList } from "../../containers/key-list.js";
import type { DisjointSet } from "../api/containers.js";
import type { Host } from "../host.js";
import type { Cache } from "../messages/post.js";
import { finished } from "../misuse.js";
import type { Code, Port } from "../roster.js";
import { codeOf, RankKeyed } from "./keyed.js";

/** What an edge is taken to cost while it is held back. */
const EDGE_BYTES = 128;
/** Fewer edges than this are not worth a forest. */
const LEAST_CONTRACTED = 32;

/** `compare` alone ties keys that differ, such as 1 and 1n. */
const order = (left: unknown, right: unknown): number =>
  left === right ? 0 : compare(left, right) || codeOf(left) - codeOf(right);

type Pair<K> = readonly [K, K];

/** One rank's share of a disjoint set. A cell is its key's parent. */
export class RankDisjointSet<K> extends RankKeyed<K, K, Pair<K>> implements DisjointSet<K>, Cache {
  /** The ends of the unions that are held back, to be contracted before they are sent. */
  private readonly ends = new KeyList();
  private changes = 0;

  private readonly adding = this.port("asyncUnion", (reader) => void this.parentOf(reader.value()));

  /** A key to climb from, the key that led to it (or itself), the other side, and the visit's arguments. */
  private readonly climbing: Port = this.port("asyncUnionAndVisit", (reader, merged, arity) => {
    this.climb(reader.value(), reader.value(), reader.value(), merged, reader.values(arity - 3));
  });

  private readonly pointing = this.port("asyncUnion", (reader) => {
    this.point(reader.value(), reader.value());
  });

  private readonly jumping = this.port("compress", (reader) => {
    const parent = reader.value<K>();
    const child = reader.value<K>();
    const above = this.parentOf(parent);
    if (order(above, parent) !== 0) this.sendPair(this.pointing, child, above);
  });

  private readonly finding: Port = this.port("find", (reader) => {
    const ticket = reader.value<number>();
    const key = reader.value<K>();
    const asker = reader.value<number>();
    const slot = this.cells.find(key);
    const parent = slot < 0 ? key : this.cells.at(slot);
    if (order(parent, key) === 0) this.host.calls.answer(asker, ticket, key);
    else this.post.send(this.ownerOf(parent), this.finding, undefined, [ticket, parent, asker]);
  });

  constructor(host: Host) {
    super(host, "disjointSet");
  }

  asyncUnion(left: K, right: K): void {
    const { ends, host, post } = this;
    // Both keys are checked before either is held.
    codeOf(left);
    codeOf(right);
    const pair = [host.codec.copy(left), host.codec.copy(right)];
    if (ends.length === 0) post.hold(this);
    for (const key of pair) ends.add(key);
    const bytes = (ends.length / 2) * EDGE_BYTES + 8 * ends.startOf(ends.length);
    if (bytes >= host.comm.budget) post.drainCaches();
    post.end();
  }

  asyncUnionAndVisit<Args extends unknown[]>(
    left: K,
    right: K,
    merged: Remote<(left: K, right: K, ...args: Args) => void>,
    ...args: Args
  ): void {
    const owner = this.ownerOf(left);
    this.post.together(() => {
      this.sendKey(this.adding, right);
      this.post.send(owner, this.climbing, merged ?? null, [
        left,
        left,
        right,
        left,
        right,
        ...args,
      ]);
    });
  }

  /** Sends one union for each key that is not the smallest that it was joined to here. */
  drain(): void {
    const { ends } = this;
    const unite = (left: K, right: K): void =>
      this.append(this.climbing, left, [left, left, right]);
    if (ends.length < 2 * LEAST_CONTRACTED || !this.host.terms.context.fast) {
      for (let at = 0; at < ends.length; at += 2) {
        const right = ends.keyAt(at + 1) as K;
        this.append(this.adding, right, [right]);
        unite(ends.keyAt(at) as K, right);
      }
    } else {
      const forest = new Forest();
      forest.addEdges(ends);
      const { keys } = forest.table;
      forest.smallest().forEach((least, slot) => {
        const key = keys.keyAt(slot) as K;
        if (least === slot) this.append(this.adding, key, [key]);
        else unite(key, keys.keyAt(least) as K);
      });
    }
    ends.clear();
  }

  find(key: K): Promise<K> {
    return this.host.calls.ask(this.ownerOf(key), this.finding, undefined, [key, this.rank]);
  }

  compress(): Promise<void> {
    return this.settled("compress", () => this.prepare());
  }

  countSets(): Promise<number> {
    return this.settled("countSets", () => {
      let roots = 0;
      for (const [key, parent] of this.cells.entries()) if (order(key, parent) === 0) roots++;
      return this.total(roots);
    });
  }

  localItems(): Iterable<Pair<K>> {
    return this.cells.entries();
  }

  forAll(each: (root: K, key: K) => void): Promise<void> {
    return this.forEach(each, ([key, root]) => each(root, key));
  }

  /** Each round points every key at its grandparent, which halves every path. */
  protected override async prepare(): Promise<void> {
    for (let before = -1, now; before !== (now = await this.total(this.changes)); before = now) {
      for (const [key, parent] of this.cells.entries()) {
        if (order(key, parent) !== 0) this.sendPair(this.jumping, parent, key);
      }
      await this.host.barrier();
    }
    // No rank may go on to send unions while another has yet to read its roots.
    this.host.comm.epoch++;
  }

  protected insert([left, right]: Pair<K>): void {
    this.asyncUnion(left, right);
  }

  private append(port: Port, key: K, values: readonly unknown[]): void {
    this.post.append(this.ownerOf(key), port, undefined, values.length).writeAll(values);
    this.post.end();
  }

  /** Adds a key that is new. */
  private parentOf(key: K): K {
    const slot = this.cells.find(key);
    if (slot >= 0) return this.cells.at(slot);
    this.cells.set(key, key);
    return key;
  }

  private point(key: K, ancestor: K): void {
    if (order(ancestor, this.parentOf(key)) >= 0) return;
    this.cells.set(key, ancestor);
    this.changes++;
  }

  private climb(key: K, child: K, other: K, merged: Code | undefined, args: unknown[]): void {
    while (this.ownerOf(key) === this.rank) {
      const parent = this.parentOf(key);
      if (order(parent, other) === 0) return;
      if (order(parent, key) !== 0) {
        if (order(child, key) !== 0) this.shorten(child, parent);
        [child, key] = [key, parent];
      } else if (order(other, key) < 0) {
        this.cells.set(key, other);
        return void finished(merged?.(...args));
      } else [child, key, other] = [other, other, key];
    }
    this.post.send(this.ownerOf(key), this.climbing, merged, [key, child, other, ...args]);
  }

  private shorten(key: K, ancestor: K): void {
    if (this.ownerOf(key) === this.rank) this.point(key, ancestor);
    else this.sendPair(this.pointing, key, ancestor);
  }
}
