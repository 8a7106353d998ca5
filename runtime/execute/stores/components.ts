import { show } from "../../../src/arguments.js";
import { allGather, barrier } from "../../comm/collectives.js";
import type { Comm } from "../../comm/comm.js";
import { Forest } from "../../containers/forest.js";
import { KeyList } from "../../containers/key-list.js";
import { KeyTable } from "../../containers/key-table.js";
import { Shuffle } from "../../containers/shuffle.js";
import { RunError } from "../../run-error.js";
import { valuesOf, type Vector, zip } from "../../wire/vector.js";
import type { Operator } from "../operator.js";
import { cursorOver, type LocalStore, type OpenPart } from "./store.js";

const BATCH_KEYS = 4096;

function notAnEdge(item: unknown): never {
  throw new RunError(
    "BAD_ARGUMENT",
    `connectedComponents takes edges as pairs, but met ${show(item)}. Map each to [from, to] first.`,
  );
}

function keyListOf(keys: readonly unknown[]): KeyList {
  const list = new KeyList();
  for (const key of keys) list.add(key);
  return list;
}

/**
 * Each rank contracts its own edges and labels each vertex with the smallest that it reaches.
 * A vertex's owner sees where labels from different ranks meet. Those links form a far smaller
 * graph, which every rank contracts for itself.
 */
export class ComponentsStore implements LocalStore {
  private edges = new Forest();
  private readonly owned = new KeyTable();
  private readonly labels: unknown[] = [];
  private readonly links = new Forest();
  private smallestLinked: Int32Array = new Int32Array(0);

  constructor(private readonly comm: Comm) {}

  inlet(): Operator {
    const ends = new KeyList();
    const close = (): void => {
      this.edges.addEdges(ends);
      ends.clear();
    };
    return {
      close,
      emit(code, edge) {
        const list = code.bind("ends", ends);
        code.line(`if (typeof ${edge} !== "object" || !(${edge}?.length >= 2)) ${code.bind("refuse", notAnEdge)}(${edge});`);
        code.line(`${list}.add(${edge}[0]);`);
        code.line(
          `if (${list}.add(${edge}[1]) >= ${BATCH_KEYS}) ${code.bind("contract", close)}();`,
        );
      },
    };
  }

  async seal(): Promise<void> {
    await this.sendLabels();
    const { keys } = this.links.table;
    const found: unknown[] = [];
    this.links.smallest().forEach((least, slot) => {
      if (least !== slot) found.push(keys.keyAt(slot), keys.keyAt(least));
    });
    this.links.addEdges(keyListOf(await allGather(this.comm, found)));
    this.smallestLinked = this.links.smallest();
  }

  parts(): OpenPart[] {
    const { table } = this.links;
    const read = (from: number, to: number): Vector => {
      const labels = this.labels.slice(from, to);
      table.slotsOf(keyListOf(labels), false).forEach((slot, at) => {
        if (slot >= 0) labels[at] = table.keys.keyAt(this.smallestLinked[slot]);
      });
      return zip(this.owned.keys.keysAt(from, to), labels);
    };
    return [{ index: this.comm.rank, cursor: cursorOver(this.owned.size, read) }];
  }

  private async sendLabels(): Promise<void> {
    const { comm, labels } = this;
    const shuffle = new Shuffle(comm, ({ keys, lanes }) => {
      const arrived = valuesOf(lanes[0]);
      const met = new KeyList();
      const slots = this.owned.slotsOf(keys, true);
      for (let at = 0; at < slots.length; at++) {
        if (slots[at] === labels.length) labels.push(arrived[at]);
        else if (labels[slots[at]] !== arrived[at]) {
          met.add(labels[slots[at]]);
          met.add(arrived[at]);
        }
      }
      this.links.addEdges(met);
    });
    const { keys } = this.edges.table;
    const smallest = this.edges.smallest();
    this.edges = new Forest();
    for (let from = 0, to; from < keys.length; from = to) {
      to = Math.min(keys.length, from + shuffle.batchRows);
      const lane: unknown[] = [];
      for (let slot = from; slot < to; slot++) lane.push(keys.keyAt(smallest[slot]));
      shuffle.send({ keys: keys.slice(from, to), lanes: [lane] });
      await comm.pace();
    }
    await barrier(comm);
    shuffle.channel.close();
  }
}
