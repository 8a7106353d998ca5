import { wholeFrom } from "../../../src/arguments.js";
import type { Remote } from "../../../src/remote.js";
import type { Opened } from "../../checkpoint/load.js";
import type { TaggedBag } from "../api/containers.js";
import type { Host } from "../host.js";
import { expect, finished } from "../misuse.js";
import { combined } from "../team.js";
import { RankKeyed } from "./keyed.js";

const aTag = { ...wholeFrom(0), expected: "one that asyncInsert gave" };

/** One rank's share of a tagged bag. An item stays on the rank that inserted it, which its tag tells. */
export class RankTaggedBag<A>
  extends RankKeyed<number, A, readonly [number, A], A>
  implements TaggedBag<A>
{
  private inserted = 0;

  private readonly visiting = this.port("asyncVisit", (reader, visit, arity) => {
    const tag = reader.value<number>();
    const slot = this.cells.find(tag);
    if (slot < 0) return void reader.values(arity - 1);
    const item = finished(reader.visit(visit, this.cells.at(slot), tag, arity - 1));
    if (item !== undefined) this.cells.put(slot, item as A);
  });

  constructor(host: Host) {
    super(host, "taggedBag");
  }

  override ownerOf(tag: number): number {
    expect(this.label, "a tag", tag, aTag);
    return tag % this.ranks;
  }

  // Stored at once, so that no message with the tag can come before the item.
  asyncInsert(item: A): number {
    const tag = this.inserted++ * this.ranks + this.rank;
    this.cells.set(tag, this.host.codec.copy(item));
    return tag;
  }

  asyncVisit<Args extends unknown[]>(
    tag: number,
    visit: Remote<(item: A, tag: number, ...args: Args) => A | void>,
    ...args: Args
  ): void {
    this.sendVisit(this.visiting, tag, visit, args);
  }

  get(tag: number): Promise<A | undefined> {
    return this.read(tag);
  }

  localItems(): Iterable<readonly [number, A]> {
    return this.cells.entries();
  }

  forAll(each: (item: A, tag: number) => void): Promise<void> {
    return this.forEach(each, ([tag, item]) => each(item, tag));
  }

  protected override async savedState(): Promise<{ tagsBelow: number }> {
    const most = await combined(this.host.step("save"), this.inserted, Math.max);
    return { tagsBelow: most * this.ranks };
  }

  protected override readyFor({ state }: Opened): void {
    this.inserted = Math.max(this.inserted, Math.ceil((state!.tagsBelow as number) / this.ranks));
  }

  protected insert(item: A): void {
    this.asyncInsert(item);
  }
}
