import { type Loop, type Spmd, type Stage, type StoreId, storesOf } from "../../src/plan/plan.js";
import { broadcast, gather } from "../comm/collectives.js";
import type { Comm } from "../comm/comm.js";
import { launcher } from "../launcher.js";
import { defaultMemoryBytes } from "../spill/budget.js";
import { Memory } from "../spill/memory.js";
import { spansHosts } from "../transport/routes.js";
import type { Context, Hooks, Orders } from "./context.js";
import { inputsOnNodes } from "./node-inputs.js";
import { runPhase } from "./phase.js";
import { resultOf } from "./result.js";
import type { HoldStore } from "./stores/hold.js";
import { freeStore } from "./stores/open.js";
import type { LocalStore } from "./stores/store.js";

async function runLoop(context: Context, loop: Loop): Promise<void> {
  const { comm, stores } = context;
  const { changes, saving } = loop;
  const move = (from: StoreId, to: StoreId): void => {
    freeStore(context, to);
    stores.set(to, stores.get(from)!);
    stores.delete(from);
  };
  move(loop.initial, loop.state);
  for (let round = loop.done ?? 0, stable = false; round < loop.times && !stable; round++) {
    await runStages(context, loop.body);
    move(loop.next, loop.state);
    stable = context.dry;
    if (changes) {
      stable ||= await broadcast(comm, () => resultOf(context, changes) === 0);
      for (const store of storesOf(changes)) freeStore(context, store);
    }
    if (saving)
      await (stores.get(loop.state) as HoldStore).save(saving, { round: round + 1, stable });
  }
  move(loop.state, loop.final);
  for (const store of loop.frees) freeStore(context, store);
}

async function runSpmd(context: Context, stage: Spmd): Promise<void> {
  // Loaded here, so that a plain pipeline does not pay for it.
  const { runBody } = await import("../active/run-body.js");
  const returned = context.dry ? [] : await runBody(context, stage, execute);
  context.stores.set(stage.store, { result: () => returned } as LocalStore);
}

async function runStages(context: Context, stages: readonly Stage[]): Promise<void> {
  for (const stage of stages) {
    context.comm.trace?.begin(context, stage);
    if (stage.kind === "spmd") await runSpmd(context, stage);
    else await (stage.kind === "loop" ? runLoop(context, stage) : runPhase(context, stage));
    context.comm.trace?.end(stage);
  }
}

/** What rank 0 has at the end. */
export interface Outcome {
  readonly value: unknown;
  /** With the files of other nodes. */
  readonly inputs: Orders["inputs"];
  /** For each source, in the order of `Orders.inputs`, what each rank's reader reported. */
  readonly reports: ReadonlyArray<readonly unknown[]>;
}

/** Collective: carries the orders out. `beforeLeaving` runs before rank 0 may call the run done. */
export async function execute(
  comm: Comm,
  orders: Orders,
  hooks: Hooks,
  beforeLeaving?: () => Promise<void>,
): Promise<Outcome | undefined> {
  comm.budget = orders.bufferBytes;
  const { layout } = comm.transport;
  if (spansHosts(layout)) orders = { ...orders, inputs: await inputsOnNodes(comm, orders.inputs) };
  const ranksHere = layout?.nodes[layout.nodeOf[comm.rank]].length ?? comm.size;
  const memory = new Memory(orders.memoryBytes ?? defaultMemoryBytes(ranksHere));
  const state = { memory, pace: () => comm.pace(), stores: new Map(), reports: new Map() };
  const context: Context = { ...orders, ...hooks, comm, ...state };
  const stopWork = comm.transport.shared ? undefined : launcher.onWork?.(ranksHere);
  const release = (): void => {
    memory.close();
    stopWork?.();
  };
  // When the run fails, this rank may be awaiting a handler that never settles.
  const unwatch = comm.onFailure(release);
  try {
    await runStages(context, orders.plan.stages);
  } finally {
    unwatch();
    release();
  }
  await beforeLeaving?.();
  const sources = [...orders.inputs.keys()];
  const byRank = await gather(comm, [sources.map((source) => context.reports.get(source))]);
  if (comm.rank !== 0) return undefined;
  const reports = sources.map((_, at) => byRank.map((own) => own[at]));
  return { value: resultOf(context, orders.plan.result), inputs: orders.inputs, reports };
}
