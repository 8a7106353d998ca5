// Facts about a pipeline's graph that lowering decides by.
import type { FileSource } from "../file-source.js";
import type { Node } from "../flow.js";
import { flowsOf } from "../job.js";

function parentsOf(node: Node): readonly Node[] {
  switch (node.kind) {
    case "files":
    case "items":
    case "range":
    case "local":
      return [];
    case "narrow":
    case "hold":
    case "components":
      return [node.parent];
    case "side":
      return [node.parent, ...flowsOf(node.job)];
    case "union":
      return node.parents;
    case "aggregate":
    case "sort":
      return [node.from.parent];
    case "groups":
      return node.sides.map((side) => side.parent);
    case "join":
      return [node.left.parent, node.right.parent];
    case "round":
      return [node.initial];
    case "iterate":
      return [node.round, node.body];
  }
}

function memoised<T>(compute: (node: Node) => T): (node: Node) => T {
  const known = new WeakMap<Node, T>();
  return (node) => {
    if (!known.has(node)) known.set(node, compute(node));
    return known.get(node)!;
  };
}

/** The `round` nodes of enclosing loops that a node changes with. */
export const roundsIn: (node: Node) => ReadonlySet<Node> = memoised((node) => {
  const rounds = new Set(parentsOf(node).flatMap((parent) => [...roundsIn(parent)]));
  if (node.kind === "round") rounds.add(node);
  if (node.kind === "iterate") rounds.delete(node.round);
  return rounds;
});

/** What an item of unknown size is taken to weigh. */
export const ITEM_BYTES = 32;

/** A guess at a flow's size in bytes, good only for telling which of two is far smaller. */
export function weigher(bytesOf: (source: FileSource) => number): (node: Node) => number {
  const weigh: (node: Node) => number = memoised((node) => {
    if (node.kind === "files") return bytesOf(node.source);
    if (node.kind === "items") return (node.items.value.length ?? Infinity) * ITEM_BYTES;
    if (node.kind === "local") return Infinity;
    if (node.kind === "range") return (node.end - node.start) * ITEM_BYTES;
    const options = node.kind === "hold" ? node.options : {};
    if (options.cache?.value.bytes !== undefined) return options.cache.value.bytes;
    const total = parentsOf(node).reduce((sum, parent) => sum + weigh(parent), 0);
    if (node.kind === "aggregate") return total / 8;
    return Math.min(total, (options.limit ?? Infinity) * ITEM_BYTES);
  });
  return weigh;
}
