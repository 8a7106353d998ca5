import { aFunction, type Rule, wholeFrom } from "../../../src/arguments.js";
import { sortBy, zipWithIndex } from "../../../src/operators/whole-flow.js";
import type { Remote } from "../../../src/remote.js";
import type { Opened } from "../../checkpoint/load.js";
import { expect, expectRange, finished, misuse } from "../misuse.js";
import { draining, runPipeline } from "../pipelines.js";
import type { Port } from "../roster.js";
import { concatenated } from "../team.js";
import { Combining } from "./combining.js";
import { RankContainer } from "./container.js";

type Visit<A, Args extends unknown[]> = Remote<
  (value: A, index: number, ...args: Args) => A | void
>;

/** What a bulk write takes. */
export const someValues: Rule = {
  expected: "an array or a typed array",
  accepts: (value) => Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value),
};

/** How many elements of a range go in one message, so that a long one keeps to the budget. */
export const pieceLength = (budget: number): number => Math.min(4096, Math.ceil(budget / 256));

/** A copy of part of a list. */
export function sliceOf<A>(values: ArrayLike<A>, from: number, to: number): A[] {
  const part: A[] = [];
  for (let at = from; at < to; at++) part.push(values[at]);
  return part;
}

/** Elements by index. Blocks of `block` consecutive indices are dealt out to the ranks in turn. */
export abstract class RankIndexed<A, Inserted> extends RankContainer<
  readonly [number, A],
  Inserted
> {
  protected cells: A[] = [];
  protected abstract block: number;

  protected readonly setting = this.port("asyncSet", (reader) => {
    this.cells[this.offsetOf(reader.value())] = reader.value();
  });

  protected readonly settingRange = this.port("asyncSetRange", (reader) => {
    const start = reader.value<number>();
    const values = reader.value<A[]>();
    const offset = this.offsetOf(start, values.length);
    for (let at = 0; at < values.length; at++) this.cells[offset + at] = values[at];
  });

  private readonly reducing = this.port("asyncReduce", (reader, combine) => {
    const offset = this.offsetOf(reader.value());
    this.cells[offset] = finished(combine(this.cells[offset], reader.value())) as A;
  });

  private readonly visiting = this.port("asyncVisit", (reader, visit, arity) => {
    const index = reader.value<number>();
    const offset = this.offsetOf(index);
    this.store(offset, reader.visit(visit, this.cells[offset], index, arity - 1));
  });

  private readonly visitingRange = this.port("asyncVisitRange", (reader, visit, arity) => {
    const start = reader.value<number>();
    const count = reader.value<number>();
    const args = reader.values(arity - 2);
    const offset = this.offsetOf(start, count);
    // Each element gets its own copy of what it may keep, as if it had a message of its own.
    const isSimple = args.every((value) => Object(value) !== value);
    for (let at = 0; at < count; at++) {
      const own = isSimple ? args : this.host.codec.copy(args);
      this.store(offset + at, visit(this.cells[offset + at], start + at, ...own));
    }
  });

  private readonly reading = this.port("at", (reader) => {
    const ticket = reader.value<number>();
    this.host.calls.answer(reader.from, ticket, this.cells[this.offsetOf(reader.value())]);
  });

  private readonly slicing = this.port("slice", (reader) => {
    const [ticket, start, count] = reader.values(3) as number[];
    const offset = this.offsetOf(start, count);
    this.host.calls.answer(reader.from, ticket, this.cells.slice(offset, offset + count));
  });

  private readonly combining = new Combining<number>(this.host, this.reducing, (index) =>
    this.ownerOf(index),
  );

  /** The length, or where a sender cannot know it, infinity. */
  protected abstract bound(): number;
  /** Only inside `settled`. */
  protected abstract localResize(size: number, initial: A): Promise<void> | void;

  ownerOf(index: number): number {
    expectRange(this.label, index, index + 1, this.bound());
    return Math.floor(index / this.block) % this.ranks;
  }

  asyncSet(index: number, value: A): void {
    const box = this.post.begin(this.ownerOf(index), this.setting, undefined, 2);
    box.write(index);
    box.write(value);
    this.post.end();
  }

  asyncSetRange(start: number, values: ArrayLike<A>): void {
    expect("asyncSetRange", "the values", values, someValues);
    this.sendRange(this.settingRange, start, values);
  }

  asyncReduce(index: number, value: A, combine: Remote<(left: A, right: A) => A>): void {
    this.ownerOf(index);
    this.combining.add(index, value, combine);
  }

  asyncVisit<Args extends unknown[]>(index: number, visit: Visit<A, Args>, ...args: Args): void {
    const box = this.post.begin(this.ownerOf(index), this.visiting, visit ?? null, 1 + args.length);
    box.write(index);
    box.writeAll(args);
    this.post.end();
  }

  asyncVisitRange<Args extends unknown[]>(
    start: number,
    end: number,
    visit: Visit<A, Args>,
    ...args: Args
  ): void {
    expect("asyncVisitRange", "the handler", visit, aFunction);
    for (const [from, to] of this.pieces(start, end, Infinity)) {
      this.post.send(this.ownerOf(from), this.visitingRange, visit, [from, to - from, ...args]);
    }
  }

  at(index: number): Promise<A> {
    return this.host.calls.ask(this.ownerOf(index), this.reading, undefined, [index]);
  }

  slice(start: number, end: number): Promise<A[]> {
    const parts = Array.from(this.pieces(start, end), ([from, to]) =>
      this.host.calls.ask<A[]>(this.ownerOf(from), this.slicing, undefined, [from, to - from]),
    );
    return Promise.all(parts).then((lists) => lists.flatMap((list) => list));
  }

  localAt(index: number): A {
    const owner = this.ownerOf(index);
    if (owner === this.rank) return this.cells[this.offsetOf(index)];
    throw misuse(
      "NOT_LOCAL",
      `localAt: rank ${owner} owns index ${index} of ${this.label}, not rank ${this.rank}. ` +
        "Use at, or send a message to its owner.",
    );
  }

  *localItems(): Iterable<readonly [number, A]> {
    const { cells } = this;
    for (let at = 0, end = cells.length; at < end; at++) yield [this.indexAt(at), cells[at]];
  }

  forAll(each: (value: A, index: number) => void): Promise<void> {
    return this.forEach(each, ([index, value]) => each(value, index));
  }

  gather(): Promise<A[]> {
    return this.settled("gather", async () => {
      const { block, ranks, host } = this;
      const own = this.cells.map((value) => host.codec.copy(value));
      const shares = await concatenated(host.step("gather"), [own]);
      const length = shares.reduce((sum, share) => sum + share.length, 0);
      const valueAt = (_: unknown, index: number): A =>
        shares[Math.floor(index / block) % ranks][this.placeOf(index)];
      return Array.from({ length }, valueAt);
    });
  }

  resize(size: number, initial: A): Promise<void> {
    expect("resize", "the size", size, wholeFrom(0));
    const copy = this.host.codec.copy(initial);
    return this.settled(`resize(${size})`, () => this.localResize(size, copy));
  }

  sortBy(key: (value: A) => unknown): Promise<void> {
    expect("sortBy", "the key", key, aFunction);
    const keyOf = ([index, value]: readonly [number, A]): unknown =>
      this.ranked ? key(value) : [key(value), index];
    const sorted = zipWithIndex(sortBy(keyOf)(this.flow()));
    // A sort has read all its input before it gives an item, so it can write in place.
    const job = draining("sortBy", sorted, ([[, value], index]) => this.asyncSet(index, value));
    return this.settled("sortBy", async () => void (await runPipeline(this.host, job)));
  }

  protected localSize(): number {
    return this.cells.length;
  }

  protected savedItems(): Iterable<readonly [number, A]> {
    return this.localItems();
  }

  protected override readyFor({ length }: Opened): Promise<void> | void {
    return this.localResize(length, undefined as A);
  }

  protected restoreItem([index, value]: readonly [number, A]): void {
    this.asyncSet(index, value);
  }

  protected indexAt(offset: number): number {
    const { block } = this;
    return (Math.floor(offset / block) * this.ranks + this.rank) * block + (offset % block);
  }

  /** Drops or adds cells at the end, until they are this rank's share of `size` elements. */
  protected fitCells(size: number, initial: A): void {
    const { block, ranks, rank, cells, host } = this;
    const round = block * ranks;
    const inLastRound = Math.max(0, Math.min(block, (size % round) - rank * block));
    const count = Math.floor(size / round) * block + inLastRound;
    if (cells.length > count) cells.length = count;
    const isShared = Object(initial) !== initial;
    while (cells.length < count) cells.push(isShared ? initial : host.codec.copy(initial));
  }

  protected sendRange(port: Port, start: number, values: ArrayLike<A>): void {
    for (const [from, to] of this.pieces(start, start + values.length)) {
      const part = sliceOf(values, from - start, to - start);
      this.post.send(this.ownerOf(from), port, undefined, [from, part]);
    }
  }

  private *pieces(
    start: number,
    end: number,
    most = pieceLength(this.host.comm.budget),
  ): Iterable<readonly [number, number]> {
    expectRange(this.label, start, end, this.bound());
    for (let from = start, to; from < end; from = to) {
      to = Math.min(end, from + most, from - (from % this.block) + this.block);
      yield [from, to];
    }
  }

  protected placeOf(index: number): number {
    const { block } = this;
    return Math.floor(index / (block * this.ranks)) * block + (index % block);
  }

  /** Where `count` elements of one block start in `cells`. */
  private offsetOf(index: number, count = 1): number {
    const offset = this.placeOf(index);
    if (offset + count <= this.cells.length) return offset;
    throw misuse(
      "INDEX_OUT_OF_RANGE",
      `There is no index ${index + count - 1} in ${this.label}. An element that was pushed is ` +
        "sure to exist only after a barrier or the end of its epoch.",
    );
  }

  private store(offset: number, value: unknown): void {
    if (finished(value) !== undefined) this.cells[offset] = value as A;
  }
}
