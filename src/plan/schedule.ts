// Puts the work of one scope (the job, or a loop's body) in order, reading each input once if it can.
import {
  type Input,
  type Into,
  type Loop,
  type Op,
  type Route,
  type Stage,
  type StoreId,
  storesOf,
} from "./plan.js";

/** A way from an input through operators. Inputs and operators that are shared are identical. */
export interface Path {
  readonly input: Input;
  readonly ops: readonly Op[];
}

export interface Feed extends Path {
  readonly into: Into;
  /** A feed that must be done first, so that a stream gets its legs in order. */
  readonly after?: Feed;
}

export interface Work {
  readonly feeds: Feed[];
  readonly loops: Array<{ readonly loop: Loop; readonly reads: readonly StoreId[] }>;
}

export function readsOf({ input, ops }: Path): StoreId[] {
  return [
    ...(input.kind === "store" ? [input.store] : []),
    ...ops.flatMap((op) =>
      op.kind === "probe" ? [op.store] : op.kind === "side" ? storesOf(op.result) : [],
    ),
  ];
}

function merged(chains: ReadonlyArray<readonly Op[]>, depth = 0): Route[] {
  const live = chains.filter((chain) => depth < chain.length);
  return [...new Set(live.map((chain) => chain[depth]))].map((op) => ({
    op,
    next: merged(
      live.filter((chain) => chain[depth] === op),
      depth + 1,
    ),
  }));
}

function lastShared(first: Path, second: Path): Op | undefined {
  let depth = 0;
  while (depth < first.ops.length && first.ops[depth] === second.ops[depth]) depth++;
  return first.ops[depth - 1];
}

export interface Schedule {
  readonly stages: readonly Stage[];
  /** Operators that this order runs twice on the same items. */
  readonly repeated: readonly Op[];
}

/** Stores that the work does not fill belong to an outer scope: they are ready, and are not freed. */
export function schedule(work: Work, keep: readonly StoreId[]): Schedule {
  let { feeds, loops } = work;
  const unfinished = (): Set<StoreId> =>
    new Set([...feeds.map((feed) => feed.into.store), ...loops.map(({ loop }) => loop.final)]);
  const own = unfinished();
  const unneeded = (read: readonly StoreId[]): StoreId[] => {
    const needed = new Set([...keep, ...feeds.flatMap(readsOf), ...loops.flatMap((l) => l.reads)]);
    return [...new Set(read)].filter((store) => own.has(store) && !needed.has(store));
  };
  const stages: Stage[] = [];
  const repeated: Op[] = [];

  while (feeds.length + loops.length > 0) {
    const open = unfinished();
    const sealed = (stores: readonly StoreId[]): boolean => !stores.some((id) => open.has(id));
    const loop = loops.find(({ reads }) => sealed(reads));
    if (loop) {
      loops = loops.filter((other) => other !== loop);
      stages.push({ ...loop.loop, frees: unneeded(loop.reads) });
      continue;
    }
    const ready = feeds.filter((feed) => sealed(readsOf(feed)) && !feeds.includes(feed.after!));
    const awaited = new Set(feeds.filter((feed) => !ready.includes(feed)).map((f) => f.input));
    const { input } = ready.find((feed) => !awaited.has(feed.input)) ?? ready[0];
    const now = ready.filter((feed) => feed.input === input);
    feeds = feeds.filter((feed) => !now.includes(feed));
    for (const later of feeds.filter((feed) => feed.input === input)) {
      repeated.push(...now.flatMap((feed) => lastShared(feed, later) ?? []));
    }
    const stillOpen = unfinished();
    stages.push({
      kind: "forAll",
      input,
      routes: merged(now.map((feed) => [...feed.ops, feed.into])),
      seals: [...open].filter((store) => !stillOpen.has(store)),
      frees: unneeded(now.flatMap(readsOf)),
    });
  }
  return { stages, repeated };
}
