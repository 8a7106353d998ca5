// Which way a frame goes from one rank to another. A pair always uses the same way, so order holds.

export const ROUTINGS = ["direct", "two-hop", "three-hop"] as const;
/** How many ranks a message passes on its way to another node. */
export type Routing = (typeof ROUTINGS)[number];

/** Where a run's ranks are. */
export interface Layout {
  /** Each node's ranks, ascending. Nodes are in the order of their first ranks. */
  readonly nodes: ReadonlyArray<readonly number[]>;
  /** By rank. */
  readonly nodeOf: readonly number[];
  readonly routing: Routing;
  /** The names of all the job's nodes, also of those that this run leaves out. Absent if simulated. */
  readonly hosts?: readonly string[];
}

export const spansHosts = (layout: Layout | undefined): layout is Required<Layout> =>
  (layout?.hosts?.length ?? 1) > 1;

/** Up to here, a connection to every rank costs less than a second hop. */
const FEW_RANKS = 32;

export function layoutOf(
  nodeOf: readonly number[],
  asked: Routing | undefined,
  hosts?: readonly string[],
): Layout {
  const nodes: number[][] = [];
  nodeOf.forEach((node, rank) => (nodes[node] ??= []).push(rank));
  const size = nodeOf.length;
  const suited =
    size <= FEW_RANKS ? "direct" : nodes.length <= size / nodes.length ? "two-hop" : "three-hop";
  const hasShortCuts = nodes.length > 1 && nodes.length < size;
  return { nodes, nodeOf, hosts, routing: hasShortCuts ? (asked ?? suited) : "direct" };
}

/** From a rank that has a frame for `to`, the next stop. That may be the same rank. */
export type Leg = (to: number) => number;

/** The legs before the last, which always stays on the receiver's node. */
export function legsFrom({ nodes, nodeOf, routing }: Layout, here: number): Leg[] {
  const home = nodeOf[here];
  const member = (node: number, index: number): number => nodes[node][index % nodes[node].length];
  const abroad =
    (stop: (node: number) => number): Leg =>
    (to) =>
      nodeOf[to] === home ? to : stop(nodeOf[to]);
  switch (routing) {
    case "direct":
      return [];
    case "two-hop": {
      const index = nodes[home].indexOf(here);
      return [abroad((node) => member(node, index))];
    }
    case "three-hop":
      // The sum is the same from both ends, so two nodes talk over one connection.
      return [
        abroad((node) => member(home, home + node)),
        abroad((node) => member(node, home + node)),
      ];
  }
}

export function nextHop(legs: readonly Leg[], here: number, to: number): number {
  for (const leg of legs) {
    const stop = leg(to);
    if (stop !== here) return stop;
  }
  return to;
}
