// The inputs that ranks claim in splits: files, ranges, the driver's items and caches, and checkpoints.
import type { Items } from "../../src/items.js";
import { type Input, type Op, opsOf, type Phase } from "../../src/plan/plan.js";
import { itemsIn } from "../checkpoint/load.js";
import { vectorOf } from "../io/batch.js";
import { openInput } from "../io/index.js";
import type { ReadHints } from "../io/input.js";
import { RunError } from "../run-error.js";
import type { Vector } from "../wire/vector.js";
import type { Parcel } from "../wire/wire.js";
import type { Supply } from "./claims.js";
import type { Context } from "./context.js";
import { EntryStates } from "./entry-states.js";
import type { Cached } from "./stores/hold.js";
import { type Cursor, cursorOver, type OpenPart } from "./stores/store.js";
import { WordSource } from "./tokens/word-source.js";

export interface Source {
  /** Called on rank 0 only. */
  readonly supply: () => Supply;
  open(index: number, ticket: Parcel): OpenPart | Promise<OpenPart>;
  /** After the phase's barrier. */
  close?(): void;
}

type Of<Kind> = Extract<Input, { kind: Kind }>;

const SPLITS_A_RANK = 16;
/** A sample draws by position within a split, so then splits must not depend on the rank count. */
export const STEADY_RANKS = 4;
export const samples = (ops: readonly Op[]): boolean => ops.some((op) => op.kind === "sample");

function splitLength(context: Context, phase: Phase, count: number, most: number): number {
  const ops = opsOf(phase.routes);
  if (samples(ops)) return Math.min(most, Math.ceil(count / (STEADY_RANKS * SPLITS_A_RANK))) || 1;
  const { size } = context.comm;
  // A split has to be long enough to keep `mapAsync` busy.
  const busy = Math.max(0, ...ops.map((op) => (op.kind === "mapAsync" ? 8 * op.concurrency : 0)));
  const even = Math.floor(count / (size === 1 && !context.onProgress ? 1 : size * SPLITS_A_RANK));
  return Math.max(1, Math.min(most, Math.max(even, Math.min(busy, Math.floor(count / size)))));
}

export function hintsOf(input: Of<"files">, fast: boolean): ReadHints {
  const { use, splitOn, piecesOn, tokeniser } = input;
  return { fast, use, splitOn, piecesOn, tokensOn: tokeniser?.summary!.tokens!.separator };
}

function files(context: Context, input: Of<"files">): Source {
  const { comm, reports } = context;
  const plan = context.inputs.get(input.source)!;
  const reader = openInput(plan, input.codec?.code, hintsOf(input, context.fast));
  const words = WordSource.for(input);
  const states = new EntryStates(comm, plan.splits);
  return {
    supply: () => ({
      count: plan.splits.length,
      byNode: plan.splitsByNode,
      ticket: () => comm.wire.seal([]),
    }),
    async open(index) {
      const cursor = reader.read(index, await states.of(index, () => reader.survey(index)));
      const vectors: Cursor = {
        async next() {
          const batch = await cursor.next();
          return batch && vectorOf(batch);
        },
        locate: (row) => cursor.locate?.(row),
        close: () => cursor.close?.(),
      };
      return { index, cursor: words?.over(vectors) ?? vectors };
    },
    close() {
      states.close();
      const report = reader.finish();
      if (!reports.has(input.source)) reports.set(input.source, report);
    },
  };
}

function range(context: Context, phase: Phase, { start, end }: Of<"range">): Source {
  const length = splitLength(context, phase, end - start, 2 ** 22);
  const numbers = (first: number, count: number): Vector => {
    const values =
      first >= -(2 ** 31) && first + count < 2 ** 31
        ? new Int32Array(count)
        : new Float64Array(count);
    for (let at = 0; at < count; at++) values[at] = first + at;
    return values;
  };
  return {
    supply: () => ({
      count: Math.ceil((end - start) / length),
      ticket: () => context.comm.wire.seal([]),
    }),
    open(index) {
      const first = start + index * length;
      const cursor = cursorOver(Math.min(length, end - first), (from, to) =>
        numbers(first + from, to - from),
      );
      return { index, cursor };
    },
  };
}

function sliceOf(items: Items, from: number, to: number): unknown[] {
  try {
    return items.slice(from, to);
  } catch (cause) {
    throw new RunError(
      "HANDLER_THREW",
      `The iterable given to fromIterable threw ${String(cause)}`,
      { cause },
    );
  }
}

/** The ticket is the items themselves. */
function carried(
  { comm }: Context,
  supply: () => Supply,
  starts?: (index: number) => number,
): Source {
  return {
    supply,
    open(index, ticket) {
      const [items] = comm.wire.openColumns(ticket);
      return {
        index,
        start: starts?.(index),
        cursor: cursorOver(1, () => items),
      };
    },
  };
}

const MOST_ITEMS = 8192;
/** Of an iterator, splits grow from one item, so that a short one is spread out too. */
const lazyStart = (index: number): number =>
  index < 1024 ? Math.floor(index + (index * index) / 2) : lazyStart(1023) + 1024 * (index - 1023);

function items(context: Context, phase: Phase, input: Of<"items">): Source {
  return carried(context, () => {
    const all = input.items.value;
    const length = Array.isArray(all)
      ? splitLength(context, phase, all.length, MOST_ITEMS)
      : undefined;
    const startOf = length ? (index: number): number => index * length : lazyStart;
    return {
      count: length && Math.ceil(all.length! / length),
      ticket(index) {
        const some = sliceOf(all, startOf(index), startOf(index + 1));
        return some.length > 0 ? context.comm.wire.seal([some]) : undefined;
      },
    };
  });
}

function cached(context: Context, { cache, starts }: Of<"cached">): Source {
  const supply = (): Supply => {
    const parts = cache.value.parts as readonly Cached[];
    return { count: parts.length, ticket: (index) => context.comm.wire.copy(parts[index].read()) };
  };
  return carried(context, supply, (index) => starts[index]);
}

function saved({ comm }: Context, input: Of<"saved">): Source {
  const { segments } = input.saved;
  let total = 0;
  const starts = segments.map(({ items }) => (total += items) - items);
  return {
    supply: () => ({ count: segments.length, ticket: () => comm.wire.seal([]) }),
    open(index) {
      const batches = itemsIn(input.saved, segments[index]);
      const next = (): Vector | undefined => batches.next().value as Vector | undefined;
      return { index, start: starts[index], cursor: { next } };
    },
  };
}

/** Collective. */
export function openSource(
  context: Context,
  phase: Phase,
  input: Exclude<Input, Of<"store" | "local">>,
): Source {
  if (context.dry) return range(context, phase, { kind: "range", start: 0, end: 0 });
  switch (input.kind) {
    case "files":
      return files(context, input);
    case "range":
      return range(context, phase, input);
    case "items":
      return items(context, phase, input);
    case "saved":
      return saved(context, input);
    case "cached":
      return cached(context, input);
  }
}
