// Builds values from their columns' levels, one at a time. This is the general path: it reads any
// schema, and defines every result.
import type { OpenFile } from "../files/open-file.js";
import { BadRow } from "../rows/format.js";
import type { Shape } from "../rows/shape.js";
import type { Group } from "./footer.js";
import { Unsupported } from "./library.js";
import { type Page, Pages } from "./pages.js";
import type { Leaf, List, Node, Struct } from "./schema.js";
import { valueAt } from "./values.js";
import { type Binding, bindFields, formFor, nullFor, partOf, valuesOf } from "./wishes.js";

/** A place in one stored column. */
class Track {
  private page: Page | undefined;
  private entry = 0;
  private value = 0;

  constructor(readonly pages: Pages) {}

  start(file: OpenFile, group: Group): void {
    this.pages.start(file, group);
    this.page = undefined;
  }

  definition(): number {
    const { definitions } = this.current();
    return definitions ? definitions[this.entry] : this.pages.leaf.defined;
  }

  /** 0 at the end, where nothing goes on. */
  repetition(): number {
    return this.isDone ? 0 : this.current().repetitions![this.entry];
  }

  get isDone(): boolean {
    return !this.pages.hasMore && (!this.page || this.entry === this.page.count);
  }

  take(): unknown {
    if (this.definition() !== this.pages.leaf.defined) throw outOfStep();
    this.entry++;
    return valueAt(this.page!.column, this.value++);
  }

  skip(): void {
    if (this.definition() === this.pages.leaf.defined) throw outOfStep();
    this.entry++;
  }

  private current(): Page {
    if (this.page && this.entry < this.page.count) return this.page;
    this.entry = this.value = 0;
    return (this.page = this.pages.next());
  }
}

const outOfStep = (): Error => new Error("the parts of a nested column do not agree");

export function setField(record: Record<string, unknown>, name: string, value: unknown): void {
  if (name !== "__proto__") return void (record[name] = value);
  Object.defineProperty(record, name, {
    value,
    enumerable: true,
    writable: true,
    configurable: true,
  });
}

/** The node with only its first column, which is enough to tell where it is null. */
function thinned(node: Node): Node {
  if (node.kind === "list" || node.kind === "map") {
    return { ...node, kind: "list", item: thinned(node.item) };
  }
  if (node.kind !== "struct") return node;
  return { ...node, names: node.names.slice(0, 1), fields: [thinned(node.fields[0])] };
}

const unsupportedVariant = (path: string): Unsupported =>
  new Unsupported(
    `its column "${path}" is a VARIANT. Leave it out of the codec, or write it as JSON`,
  );

type Read = () => unknown;

/** Reads one top-level column. */
export class Assembly {
  private readonly tracks: Track[] = [];
  private readonly read: Read;
  private fault: BadRow | undefined;

  constructor(node: Node, { shape, optional }: Pick<Binding, "shape" | "optional">) {
    this.read = this.nullable(node, shape, optional);
  }

  start(file: OpenFile, group: Group): void {
    for (const track of this.tracks) track.start(file, group);
  }

  /** The next row's value, or a `BadRow`. */
  next(): unknown {
    this.fault = undefined;
    const value = this.read();
    return this.fault ?? value;
  }

  checkDone(): void {
    if (!this.tracks.every((track) => track.isDone)) throw outOfStep();
  }

  /** Also gives the tracks that were made for it. */
  private tracked(make: () => Read): [Read, Track[]] {
    const from = this.tracks.length;
    return [make(), this.tracks.slice(from)];
  }

  private nullable(node: Node, shape: Shape | undefined, optional = false): Read {
    const [read, tracks] = this.tracked(() => this.content(node, shape));
    const { defined } = node;
    const nothing = nullFor(shape, optional);
    return () => {
      if (tracks[0].definition() >= defined) return read();
      for (const track of tracks) track.skip();
      return nothing;
    };
  }

  private content(node: Node, shape: Shape | undefined): Read {
    switch (node.kind) {
      case "leaf":
        return this.leaf(node, shape);
      case "struct":
        return this.struct(node, shape);
      case "list": {
        const item = partOf(shape, (one) =>
          one.kind === "array" ? one.of : one.kind === "tuple" ? one.members : undefined,
        );
        return this.items(node, () => this.nullable(node.item, item));
      }
      case "map":
        return this.map(node, shape);
      case "variant":
        throw unsupportedVariant(node.path);
    }
  }

  private leaf(leaf: Leaf, shape: Shape | undefined): Read {
    const track = new Track(new Pages(leaf, formFor(leaf, shape)));
    this.tracks.push(track);
    return () => {
      const value = track.take();
      if (value instanceof BadRow) this.fault ??= value;
      return value;
    };
  }

  private struct(node: Struct, shape: Shape | undefined): Read {
    const bindings = bindFields(node, shape).filter(({ places }) => places.length > 0);
    const twice = bindings.find(({ places }) => places.length > 1);
    if (twice) throw new Unsupported(`a struct has several fields that could be "${twice.name}"`);
    if (bindings.length === 0) {
      const passOver = this.content(thinned(node), undefined);
      return () => {
        const { fault } = this;
        passOver();
        this.fault = fault;
        return {};
      };
    }
    const reads = bindings.map((one) =>
      this.nullable(node.fields[one.places[0]], one.shape, one.optional),
    );
    return () => {
      const record: Record<string, unknown> = {};
      for (let at = 0; at < reads.length; at++) {
        const value = reads[at]();
        if (value !== undefined || !bindings[at].optional)
          setField(record, bindings[at].name, value);
      }
      return record;
    };
  }

  private items({ filled, repetition }: List, makeItem: () => Read): () => unknown[] {
    const [item, tracks] = this.tracked(makeItem);
    const [first] = tracks;
    return () => {
      const items: unknown[] = [];
      if (first.definition() < filled) for (const track of tracks) track.skip();
      else {
        do items.push(item());
        while (first.repetition() === repetition);
      }
      return items;
    };
  }

  /** A record where the keys are text or the codec asks for one, and otherwise a `Map`. */
  private map(node: List, shape: Shape | undefined): Read {
    const [keyNode, valueNode] = (node.item as Struct).fields;
    const valueShape = valuesOf(shape);
    const entries = this.items(node, () => {
      const [key, value] = [
        this.nullable(keyNode, undefined),
        this.nullable(valueNode, valueShape),
      ];
      return () => [key(), value()];
    }) as () => Array<[unknown, unknown]>;
    const kind = keyNode.kind === "leaf" ? formFor(keyNode, undefined).kind : "other";
    const isRecord = kind === "string" || (valueShape && (kind === "number" || kind === "bigint"));
    return isRecord
      ? () => Object.fromEntries(entries() as Array<[string, unknown]>)
      : () => new Map(entries());
  }
}
