// One rank's way to and from the form in which values travel.
import type { Packing } from "../../comm/tree.js";
import type { Environment } from "../../shipping/origin.js";
import type { Lane } from "../../wire/lanes.js";
import { Handle } from "../roster.js";
import {
  Common,
  type Graph,
  graphOf,
  GraphWriter,
  readGraph,
  type Surroundings,
  textOf,
} from "./graph.js";
import { NOT_PLAIN, snapshot } from "./snapshot.js";

/**
 * A function or handle that holds no data but primitives, packed once for all the messages that
 * mention it. A recursive handler and the functions that it calls are the usual case.
 */
export class Kit {
  constructor(
    readonly text: string,
    readonly needs: number,
    private readonly captured: ReadonlyArray<readonly [Environment, readonly unknown[]]>,
  ) {}

  /** A captured variable may have been assigned since. */
  isCurrent(): boolean {
    const { captured } = this;
    for (let at = 0; at < captured.length; at++) {
      if (!sameValues(captured[at][0](), captured[at][1])) return false;
    }
    return true;
  }
}

/** `Object.is`, but for `NaN`, and without its call for objects. */
const isSame = (left: unknown, right: unknown): boolean =>
  left === right && (typeof left !== "number" || Object.is(left, right));

/** For two lists of one length. */
export function sameValues(left: readonly unknown[], right: readonly unknown[]): boolean {
  if (left.length === 1) return isSame(left[0], right[0]);
  for (let at = 0; at < left.length; at++) if (!isSame(left[at], right[at])) return false;
  return true;
}

/** A graph that is good for one message. */
export interface Packed extends Graph {
  readonly needs: number;
}

const REMEMBERED_KITS = 1024;
const unmetered = { bytes: 0 };

/** Packs, unpacks and copies values for messages and collectives. */
export class Codec implements Packing {
  private readonly kits = new WeakMap<object, Kit>();
  private readonly unpacked = new Map<string, unknown>();

  constructor(readonly around: Surroundings) {}

  /** `common` is the value's number if it is to travel as one of the commons. */
  packed(value: unknown, name: () => string, common?: number): Kit | Packed {
    const keeps = typeof value === "function" || value instanceof Handle || common !== undefined;
    const known = keeps ? this.kits.get(value as object) : undefined;
    if (known?.isCurrent()) return known;
    const writer = new GraphWriter(this.around);
    const graph = writer.write(common === undefined ? value : new Common(common), name());
    if (!writer.steady) return { ...graph, needs: writer.needs };
    const kit = new Kit(textOf(graph), writer.needs, writer.captured);
    if (keeps) this.kits.set(value as object, kit);
    return kit;
  }

  /** Nothing in a kit can change, so messages may share what it becomes. */
  fromKit(text: string): unknown {
    const { unpacked } = this;
    if (!unpacked.has(text)) {
      if (unpacked.size === REMEMBERED_KITS) unpacked.clear();
      unpacked.set(text, readGraph(graphOf(text), this.around));
    }
    return unpacked.get(text);
  }

  pack(value: unknown): readonly Lane[] {
    const plain = snapshot(value, unmetered);
    if (plain !== NOT_PLAIN) return [[plain]];
    const { nodes, bytes } = new GraphWriter(this.around).write(value, "the value");
    return [[nodes], bytes];
  }

  unpack([first, bytes]: readonly Lane[]): unknown {
    if (!bytes) return first[0];
    return readGraph({ nodes: first[0] as string, bytes: bytes as Uint8Array }, this.around);
  }

  /** The value as another rank would get it. */
  copy<A>(value: A): A {
    const isSimple = typeof value === "number" || typeof value === "string";
    return isSimple ? value : (this.unpack(this.pack(value)) as A);
  }
}
