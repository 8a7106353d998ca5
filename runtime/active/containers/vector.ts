import type { DistributedVector } from "../api/indexed.js";
import type { Host } from "../host.js";
import { expect } from "../misuse.js";
import { RankIndexed, sliceOf, someValues } from "./indexed.js";

/** One rank's share of a vector. One rank, the keeper, gives out indices and passes the values on. */
export class RankVector<A> extends RankIndexed<A, A> implements DistributedVector<A> {
  protected block = 64;
  private readonly keeper = this.id % this.ranks;
  /** On the keeper. */
  private length = 0;
  /** By offset: values that overtook one which waits for this rank to create a container. */
  private readonly ahead = new Map<number, A>();

  private readonly pushing = this.port("asyncPush", (reader) => {
    const index = this.length++;
    const box = this.post.begin(this.ownerOf(index), this.placing, undefined, 2);
    box.write(index);
    box.write(reader.value());
    this.post.end();
  });

  private readonly pushingAll = this.port("asyncPushAll", (reader) => {
    const values = reader.value<A[]>();
    this.sendRange(this.placingAll, this.length, values);
    this.length += values.length;
  });

  private readonly placing = this.port("asyncPush", (reader) => {
    this.place(this.placeOf(reader.value()), reader.value());
  });

  private readonly placingAll = this.port("asyncPushAll", (reader) => {
    const offset = this.placeOf(reader.value());
    reader.value<A[]>().forEach((value, at) => this.place(offset + at, value));
  });

  private readonly measuring = this.port("currentLength", (reader) => {
    this.host.calls.answer(reader.from, reader.value(), this.length);
  });

  constructor(host: Host) {
    super(host, "vector");
  }

  asyncPush(value: A): void {
    this.post.begin(this.keeper, this.pushing, undefined, 1).write(value);
    this.post.end();
  }

  asyncPushAll(values: ArrayLike<A>): void {
    expect("asyncPushAll", "the values", values, someValues);
    this.post.send(this.keeper, this.pushingAll, undefined, [sliceOf(values, 0, values.length)]);
  }

  currentLength(): Promise<number> {
    return this.host.calls.ask(this.keeper, this.measuring, undefined, []);
  }

  protected bound(): number {
    return Infinity;
  }

  protected localClear(): void {
    this.localResize(0, undefined as A);
  }

  protected localResize(size: number, initial: A): void {
    this.length = size;
    this.fitCells(size, initial);
  }

  protected insert(value: A): void {
    this.asyncPush(value);
  }

  private place(offset: number, value: A): void {
    const { cells, ahead } = this;
    if (offset > cells.length) return void ahead.set(offset, value);
    cells.push(value);
    while (ahead.has(cells.length)) {
      cells.push(ahead.get(cells.length)!);
      ahead.delete(cells.length - 1);
    }
  }
}
