import { isSmallInteger, KeyList } from "../../containers/key-list.js";
import { ownerOf } from "../../containers/owners.js";
import { KeyMap } from "../../containers/key-map.js";
import { misuse } from "../misuse.js";
import type { Port } from "../roster.js";
import { RankContainer } from "./container.js";

const drafts = new KeyList();

/** The same on every rank, and the same as in a pipeline. */
export const codeOf = (key: unknown): number => (isSmallInteger(key) ? key : drafts.draft(key));

/** A container with one `Cell` for each key, on the rank where a pipeline would put that key. */
export abstract class RankKeyed<K, Cell, Item, Inserted = Item> extends RankContainer<
  Item,
  Inserted
> {
  protected cells = new KeyMap<K, Cell>();

  private readonly erasing = this.port("asyncErase", (reader) => this.cells.erase(reader.value()));

  private readonly reading = this.port("a remote read", (reader) => {
    const ticket = reader.value<number>();
    this.host.calls.answer(reader.from, ticket, this.shown(this.cells.get(reader.value())));
  });

  private readonly restoring = this.port("restore", (reader) => {
    this.cells.set(reader.value(), reader.value());
  });

  ownerOf(key: K): number {
    return ownerOf(codeOf(key), this.ranks);
  }

  asyncErase(key: K): void {
    this.sendKey(this.erasing, key);
  }

  gather(): Promise<Item[]> {
    return this.gatherSorted();
  }

  protected localSize(): number {
    return this.cells.size;
  }

  protected localClear(): void {
    this.cells = new KeyMap();
  }

  protected savedItems(): Iterable<readonly [K, Cell]> {
    return this.cells.entries();
  }

  protected restoreItem([key, cell]: readonly [K, Cell]): void {
    this.sendPair(this.restoring, key, cell);
  }

  /** What a remote read gives for a cell, or for none. */
  protected shown(cell: Cell | undefined): unknown {
    return cell;
  }

  protected read<A>(key: K): Promise<A> {
    return this.host.calls.ask(this.targetOf(key), this.reading, undefined, [key]);
  }

  protected localRead(key: K): Cell | undefined {
    const owner = this.ownerOf(key);
    if (owner === this.rank) return this.cells.get(key);
    throw misuse(
      "NOT_LOCAL",
      `localGet: rank ${owner} owns this key of ${this.label}, not rank ${this.rank}. ` +
        "Use get, or send a message to its owner.",
    );
  }

  protected sendKey(port: Port, key: K): void {
    this.post.begin(this.targetOf(key), port, undefined, 1).write(key);
    this.post.end();
  }

  protected sendPair(port: Port, key: K, value: unknown): void {
    const box = this.post.begin(this.targetOf(key), port, undefined, 2);
    box.write(key);
    box.write(value);
    this.post.end();
  }

  protected sendVisit(port: Port, key: K, visit: object, args: readonly unknown[]): void {
    const box = this.post.begin(this.targetOf(key), port, visit ?? null, 1 + args.length);
    box.write(key);
    box.writeAll(args);
    this.post.end();
  }

  private targetOf(key: K): number {
    this.host.comm.trace?.touched(this.label, key);
    return this.ownerOf(key);
  }
}
