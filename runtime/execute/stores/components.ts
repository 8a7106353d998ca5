import { show } from "../../../src/arguments.js";
import { builtIn } from "../../../src/built-in.js";
import { allGather, barrier } from "../../comm/collectives.js";
import { Forest } from "../../containers/forest.js";
import { KeyList } from "../../containers/key-list.js";
import { Shuffle } from "../../containers/shuffle.js";
import { RunError } from "../../run-error.js";
import { keysAt } from "../../spill/spread.js";
import {
  arrayOf,
  copyOf,
  indicesFrom,
  type Lane,
  numbersOf,
  type Vector,
  zip,
} from "../../wire/vector.js";
import type { StateCell } from "../aggregators/cells.js";
import type { Context } from "../context.js";
import type { Operator } from "../operator.js";
import { layoutFor, States } from "./states.js";
import { cursorOver, type LocalStore, type OpenPart, SCAN_ITEMS } from "./store.js";

const BATCH_KEYS = 4096;
const SENT_KEYS = 2 ** 16;

function notAnEdge(item: unknown): never {
  throw new RunError(
    "BAD_ARGUMENT",
    `connectedComponents takes edges as pairs, but met ${show(item)}. Map each to [from, to] first.`,
  );
}

function keyListOf(keys: Lane): KeyList {
  if (keys instanceof Int32Array) return KeyList.ofIntegers(keys);
  const list = new KeyList();
  for (let at = 0; at < keys.length; at++) list.add(keys[at]);
  return list;
}

/** Edges on their way into a forest. */
class Edges {
  readonly ends = new KeyList();

  constructor(readonly forest = new Forest()) {}

  add(from: unknown, to: unknown): void {
    this.ends.add(from);
    if (this.ends.add(to) >= BATCH_KEYS) this.flush();
  }

  flush(): void {
    this.forest.addEdges(this.ends);
    this.ends.clear();
  }
}

/**
 * Each rank contracts its own edges and labels each vertex with the smallest that it reaches.
 * A vertex's owner sees where labels from different ranks meet. Those links form a far smaller
 * graph, which every rank contracts for itself.
 */
export class ComponentsStore implements LocalStore {
  private edges = new Edges();
  private readonly links = new Edges();
  /** The vertices that this rank owns, each with a label from one of the ranks. */
  private readonly owned: Array<{ vertices: KeyList; labels: Lane }> = [];
  private smallestLinked: Int32Array = new Int32Array(0);

  constructor(private readonly context: Context) {}

  inlet(): Operator {
    return {
      close: () => this.edges.flush(),
      emit: (code, edge) => {
        const refuse = code.bind("refuse", notAnEdge);
        code.line(
          `if (typeof ${edge} !== "object" || !(${edge}?.length >= 2)) ${refuse}(${edge});`,
        );
        code.line(`${code.bind("store", this)}.edges.add(${edge}[0], ${edge}[1]);`);
      },
    };
  }

  async seal(): Promise<void> {
    await this.meetLabels();
    const { forest } = this.links;
    const { keys } = forest.table;
    const found: unknown[] = [];
    forest.smallest().forEach((least, slot) => {
      if (least !== slot) found.push(keys.keyAt(slot), keys.keyAt(least));
    });
    forest.addEdges(keyListOf(await allGather(this.context.comm, found)));
    this.smallestLinked = forest.smallest();
  }

  parts(): OpenPart[] {
    const { table } = this.links.forest;
    const smallestOf = (label: unknown): unknown => {
      const slot = table.find(label);
      return slot < 0 ? label : table.keys.keyAt(this.smallestLinked[slot]);
    };
    const read = (index: number): Vector => {
      const { vertices, labels } = this.owned[index];
      const smallest = new Array<unknown>(labels.length);
      // Most of a large component's vertices have one label.
      for (let at = 0; at < labels.length; at++)
        smallest[at] =
          at > 0 && labels[at] === labels[at - 1] ? smallest[at - 1] : smallestOf(labels[at]);
      return zip(vertices.keysAt(0, vertices.length), smallest);
    };
    return [{ index: this.context.comm.rank, cursor: cursorOver(this.owned.length, read, 1) }];
  }

  /** Keeps one of each vertex's labels, and links the others to it. */
  private labelCell(): StateCell {
    let [lastKept, lastOther]: unknown[] = [];
    const merge = (kept: unknown, other: unknown): unknown => {
      const isKnown = kept === other || (kept === lastKept && other === lastOther);
      if (!isKnown) this.links.add((lastKept = kept), (lastOther = other));
      return kept;
    };
    return { kind: "state", add: merge, merge, adder: builtIn.first, merger: builtIn.first };
  }

  private async meetLabels(): Promise<void> {
    const { comm, memory } = this.context;
    const layout = layoutFor(comm);
    const met = new States(memory, [this.labelCell()], layout);
    const shuffle = new Shuffle(comm, (rows) => met.add(rows), { partitions: layout.partitions });
    await this.sendLabels(shuffle);
    await barrier(comm);
    shuffle.channel.close();
    for (const { keys, states } of met.merged()) {
      for (let from = 0; from < keys.length; from += SCAN_ITEMS) {
        const to = Math.min(keys.length, from + SCAN_ITEMS);
        const labels = arrayOf(copyOf(states[0], from, to));
        const vertices = keysAt(keys, indicesFrom(from, to));
        this.owned.push({ vertices, labels: numbersOf(labels) ?? labels });
      }
      await comm.pace();
    }
    this.links.flush();
  }

  private async sendLabels(shuffle: Shuffle): Promise<void> {
    const { keys } = this.edges.forest.table;
    const smallest = this.edges.forest.smallest();
    this.edges = new Edges();
    for (let from = 0, to; from < keys.length; from = to) {
      to = Math.min(keys.length, from + Math.min(SENT_KEYS, shuffle.batchRows));
      const labels = keysAt(keys, smallest.subarray(from, to)).keysAt(0, to - from);
      shuffle.send({ keys: keys.slice(from, to), lanes: [labels] });
      await this.context.comm.pace();
    }
  }
}
