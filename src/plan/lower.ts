// From a pipeline's graph to a plan. A node that must see all its input becomes a store; the
// narrow operators between stores become routes.
import { builtIn } from "../built-in.js";
import type { FileSource } from "../file-source.js";
import type { Keyed, Node } from "../flow.js";
import type { JobNode } from "../job.js";
import { roundsIn, weigher } from "./graph.js";
import {
  type Input,
  type Op,
  type Plan,
  type Result,
  type Saved,
  type Saving,
  type Stage,
  type Store,
  type StoreId,
  storesOf,
} from "./plan.js";
import { type Feed, type Path, readsOf, schedule, type Work } from "./schedule.js";

type Of<Kind> = Extract<Node, { kind: Kind }>;

/** Asked about each checkpoint that a plan needs, and about none that only a `saved` one reads. */
export type Resume = (node: Node, directory: string) => { saved?: Saved; saving?: Saving };

/** The job, or the body of a loop. A node belongs to the innermost scope that it changes with. */
interface Scope extends Work {
  readonly round?: Node;
}

const scanning = (store: StoreId): Path[] => [{ input: { kind: "store", store }, ops: [] }];

const isJoined = ({ ops }: Path): boolean => ops.some((op) => op.kind === "probe");

class Lowering {
  readonly stores: Store[] = [];
  /** The nodes that the plan so far would compute more than once. */
  readonly repeated: Node[] = [];
  private readonly scopes: Scope[] = [{ feeds: [], loops: [] }];
  private readonly bodies: Stage[] = [];
  private readonly paths = new Map<Node, Path[]>();
  private readonly holds = new Map<Node, Path[]>();
  private readonly results = new Map<JobNode, Result>();
  private readonly origins = new Map<Op, Node>();

  constructor(
    private readonly weigh: (node: Node) => number,
    private readonly toHold: ReadonlySet<Node>,
    private readonly resume: Resume,
  ) {}

  plan(job: JobNode): Plan {
    const result = this.result(job);
    const stages = [...this.bodies, ...this.close(storesOf(result))];
    return { stores: this.stores, stages, result };
  }

  private close(keep: readonly StoreId[]): readonly Stage[] {
    const { stages, repeated } = schedule(this.scopes.pop()!, keep);
    this.repeated.push(...repeated.flatMap((op) => this.origins.get(op) ?? []));
    return stages;
  }

  private depthOf(node: Node): number {
    const rounds = roundsIn(node);
    return Math.max(
      0,
      this.scopes.findLastIndex(({ round }) => round && rounds.has(round)),
    );
  }

  private store(spec: Store, depth: number, ...sides: Array<[Path[], Partial<Keyed>?]>): StoreId {
    const store = this.stores.push(spec) - 1;
    let leg = 0;
    let previous: Feed | undefined;
    sides.forEach(([paths, { key, value } = {}], side) => {
      for (const path of paths) {
        const into = {
          kind: "into",
          store,
          leg: leg++,
          side,
          joined: isJoined(path),
          key,
          value,
        } as const;
        previous = { ...path, into, after: spec.kind === "stream" ? previous : undefined };
        this.scopes[depth].feeds.push(previous);
      }
    });
    return store;
  }

  private held(node: Node, paths: Path[]): Path[] {
    if (paths.length === 1 && paths[0].input.kind === "store" && paths[0].ops.length === 0)
      return paths;
    if (!this.holds.has(node)) {
      this.holds.set(node, scanning(this.store({ kind: "hold" }, this.depthOf(node), [paths])));
    }
    return this.holds.get(node)!;
  }

  /** The paths to a node's items, for a reader at `depth`. What a loop does not change is held. */
  private read(node: Node, depth: number): Path[] {
    if (!this.paths.has(node)) this.paths.set(node, this.pathsOf(node, this.depthOf(node)));
    const paths = this.paths.get(node)!;
    return this.toHold.has(node) || this.depthOf(node) < depth ? this.held(node, paths) : paths;
  }

  /** As `read`, but what a loop does not change is held where its keys live, so it moves once. */
  private readKeyed(keyed: Keyed, depth: number): [Path[], Keyed] {
    const own = this.depthOf(keyed.parent);
    if (own === depth) return [this.read(keyed.parent, depth), keyed];
    const placed = this.store({ kind: "groups", sides: 1 }, own, [
      this.read(keyed.parent, own),
      { key: keyed.key },
    ]);
    return [[{ ...scanning(placed)[0], ops: [{ kind: "flatMap", f: builtIn.second }] }], keyed];
  }

  private through(node: Node, paths: Path[], op: Op): Path[] {
    this.origins.set(op, node);
    return paths.map(({ input, ops }) => ({ input, ops: [...ops, op] }));
  }

  private pathsOf(node: Node, depth: number): Path[] {
    const from = (input: Input): Path[] => [{ input, ops: [] }];
    const stored = (spec: Store, ...sides: Keyed[]): Path[] =>
      scanning(this.store(spec, depth, ...sides.map((side) => this.readKeyed(side, depth))));
    switch (node.kind) {
      case "files":
        return from({ kind: "files", source: node.source, codec: node.codec, use: "all" });
      case "items":
        return from({ kind: "items", items: node.items });
      case "range":
        return from({ kind: "range", start: node.start, end: node.end });
      case "local":
        return from({ kind: "local", read: node.read });
      case "narrow":
        return this.narrow(node, depth);
      case "side": {
        const result = this.result(node.job);
        return this.through(node, this.read(node.parent, depth), { kind: "side", result });
      }
      case "union":
        return node.parents.flatMap((parent) => this.read(parent, depth));
      case "aggregate":
        return stored({ kind: "aggregate", aggregator: node.aggregator }, node.from);
      case "groups":
        return stored(
          { kind: "groups", sides: node.sides.length, arrays: node.arrays },
          ...node.sides,
        );
      case "sort":
        return stored(
          { kind: "sort", order: node.order, stable: node.from.parent.ordered },
          node.from,
        );
      case "components":
        return stored({ kind: "components" }, { parent: node.parent });
      case "hold": {
        const cache = depth === 0 ? node.options.cache : undefined;
        const starts = cache?.value.parts?.map(({ start }) => start);
        if (cache && starts) return from({ kind: "cached", cache, starts });
        const { saved, saving } = this.checkpoint(node, node.options.checkpoint, depth);
        if (saved) return from({ kind: "saved", saved });
        // A sort knows where its parts start, which is all that a plain hold would add.
        const plain = Object.keys(node.options).length === 0;
        if (plain && node.parent.kind === "sort") return this.read(node.parent, depth);
        return stored({ kind: "hold", ...node.options, cache, saving }, { parent: node.parent });
      }
      case "join":
        return this.join(node, depth);
      case "iterate":
        return this.loop(node, depth);
      case "round":
        throw new TypeError(
          "The flow that iterate gives its step was used outside that step. Use what iterate returns.",
        );
    }
  }

  private checkpoint(node: Node, directory: string | undefined, depth: number): ReturnType<Resume> {
    if (directory === undefined) return {};
    if (depth === 0) return this.resume(node, directory);
    throw new TypeError(
      `The checkpoint in ${directory} is inside the step of an iterate, so it would differ in every round. ` +
        "Give the outermost iterate the option checkpoint.",
    );
  }

  private narrow(node: Of<"narrow">, depth: number): Path[] {
    const paths = this.read(node.parent, depth);
    // What follows a join runs inside message handlers, which cannot wait or tell where a run ends.
    const waits = node.op.kind === "mapAsync" || node.op.kind === "mapPartitions";
    const cut = waits && paths.some(isJoined);
    return this.through(node, cut ? this.held(node.parent, paths) : paths, { ...node.op });
  }

  private join(node: Of<"join">, depth: number): Path[] {
    const { left, right, mode } = node;
    const outward = this.depthOf(right.parent) - this.depthOf(left.parent);
    const swapped =
      mode === "inner" &&
      (outward === 0 ? 2 * this.weigh(left.parent) < this.weigh(right.parent) : outward > 0);
    const [streamed, kept] = swapped ? [right, left] : [left, right];
    const keptDepth = this.depthOf(kept.parent);
    const keysOnly = mode === "semi" || mode === "anti";
    const spec = { kind: "lookup", keysOnly, streamedBytes: this.weigh(streamed.parent) } as const;
    const store = this.store(spec, keptDepth, this.readKeyed(kept, keptDepth));
    const [paths] = this.readKeyed(streamed, depth);
    return this.through(node, paths, { kind: "probe", store, key: streamed.key!, mode, swapped });
  }

  private loop(node: Of<"iterate">, depth: number): Path[] {
    const round = node.round as Of<"round">;
    const { saved, saving } = this.checkpoint(node, node.checkpoint, depth);
    const start: Path[] = saved
      ? [{ input: { kind: "saved", saved }, ops: [] }]
      : this.read(round.initial, depth);
    const done = saved?.rounds?.round;
    if (saved?.rounds?.stable || done === node.times) return start;
    const initial = this.store({ kind: "hold" }, depth, [start]);
    const state = this.store({ kind: "hold" }, depth);
    const scope: Scope = { round, feeds: [], loops: [] };
    const inner = this.scopes.push(scope) - 1;
    this.paths.set(round, scanning(state));
    const body = node.body as Of<"hold">;
    const next = this.store({ kind: "hold" }, inner, [this.read(body.parent, inner)]);
    this.paths.set(body, scanning(next));
    const changes = node.changes && this.result(node.changes);
    const read = [...scope.feeds.flatMap(readsOf), ...scope.loops.flatMap(({ reads }) => reads)];
    const filled = new Set([
      state,
      ...scope.feeds.map(({ into }) => into.store),
      ...scope.loops.map(({ loop }) => loop.final),
    ]);
    const stages = this.close([next, ...(changes ? storesOf(changes) : [])]);
    const final = this.store({ kind: "hold" }, depth);
    this.scopes[depth].loops.push({
      loop: {
        kind: "loop",
        times: node.times,
        done,
        saving,
        initial,
        state,
        next,
        final,
        body: stages,
        changes,
        frees: [],
      },
      reads: [initial, ...read.filter((store) => !filled.has(store))],
    });
    return scanning(final);
  }

  private result(job: JobNode): Result {
    if (!this.results.has(job)) this.results.set(job, this.resultOf(job));
    return this.results.get(job)!;
  }

  private resultOf(job: JobNode): Result {
    if (job.kind === "all") {
      return { kind: "all", names: job.names, parts: job.jobs.map((part) => this.result(part)) };
    }
    if (job.kind === "spmd") {
      const store = this.store({ kind: "returned" }, 0);
      this.bodies.push({ ...job, store });
      return { kind: "store", store };
    }
    const depth = this.depthOf(job.flow);
    const into = (spec: Store, keyed?: Partial<Keyed>): StoreId =>
      this.store(spec, depth, [this.read(job.flow, depth), keyed]);
    switch (job.kind) {
      case "collect":
      case "stream":
        return { kind: "store", store: into({ kind: job.kind }) };
      case "write":
        return { kind: "store", store: into({ kind: "write", output: job.output }) };
      case "total":
        return { kind: "total", store: into({ kind: "collect" }), aggregator: job.aggregator };
      case "top": {
        const spec = { kind: "top", k: job.k, stable: job.flow.ordered } as const;
        return { kind: "store", store: into(spec, { key: job.score }) };
      }
    }
  }
}

/**
 * Readers of one flow share a phase where they can. Where one has to wait for another (a flow
 * joined with its own totals), the flow is held, so that its handlers still run once.
 */
export function lower(
  job: JobNode,
  bytesOf: (source: FileSource) => number,
  resume: Resume = () => ({}),
): Plan {
  const weigh = weigher(bytesOf);
  const toHold = new Set<Node>();
  for (;;) {
    const lowering = new Lowering(weigh, toHold, resume);
    const plan = lowering.plan(job);
    const shared = lowering.repeated.find((node) => !toHold.has(node));
    if (!shared) return plan;
    toHold.add(shared);
  }
}
