import { type Input, opsOf, type Phase, phasesOf, type Result } from "../../src/plan/plan.js";
import { barrier, broadcast } from "../comm/collectives.js";
import { CapturedData } from "../shipping/index.js";
import { Chain } from "./chain.js";
import { Claims, type Supply } from "./claims.js";
import type { Context } from "./context.js";
import { builder } from "./operators/build.js";
import { resultOf } from "./result.js";
import { openSource } from "./sources.js";
import { freeStore } from "./stores/open.js";
import type { Cursor, OpenPart } from "./stores/store.js";

async function readPart(chain: Chain, part: OpenPart, report: () => void): Promise<void> {
  const { cursor } = part;
  chain.begin(part);
  const reading = chain.context.comm.trace?.reading(part.index);
  let isWhole = false;
  try {
    while (!chain.isFull()) {
      const rows = await cursor.next();
      if (!rows) {
        isWhole = true;
        break;
      }
      await chain.feed(rows, (index) => cursor.locate?.(index));
      report();
      reading?.next();
    }
  } catch (error) {
    chain.postponeOrThrow(error);
  } finally {
    reading?.end(isWhole);
    cursor.close?.();
  }
  await chain.end();
}

/** Gives what to do after the phase's barrier. */
async function readSource(
  chain: Chain,
  phase: Phase,
  input: Exclude<Input, { kind: "store" | "local" }>,
  report: (fraction?: number) => void,
): Promise<() => void> {
  const source = openSource(chain.context, phase, input);
  let supply: Supply | undefined;
  const claims = new Claims(chain.context.comm, () => (supply = source.supply()));
  const progress = (): void =>
    report(supply?.count ? (claims.handedOut - 1) / supply.count : undefined);
  for (let claim; !chain.isFull() && (claim = await claims.next());) {
    await readPart(chain, await source.open(claim.index, claim.ticket), progress);
  }
  if (chain.isFull()) claims.stop();
  return () => {
    claims.close();
    source.close?.();
  };
}

/** Collective: one for_all, the barrier that ends it, and the sealing of what it completes. */
export async function runPhase(context: Context, phase: Phase): Promise<void> {
  const { comm, stores, onProgress } = context;
  const phases = phasesOf(context.plan.stages);
  const place = { phase: phases.indexOf(phase) + 1, phases: phases.length, ranks: comm.size };
  const report = (fraction?: number): void => onProgress?.({ ...place, fraction });

  const sides = new Map<Result, unknown>();
  for (const op of opsOf(phase.routes)) {
    if (op.kind === "side")
      sides.set(op.result, await broadcast(comm, () => resultOf(context, op.result)));
  }
  const sideInputs = new CapturedData();
  sideInputs.watch(
    [...sides.values()].map((value) => ["A side input", value]),
    [],
  );
  const build = builder(sides);
  const chain = new Chain(context, phase.routes, comm.trace?.metered(build) ?? build);
  let release: (() => void) | undefined;
  if (phase.input.kind === "store") {
    for (const part of stores.get(phase.input.store)!.parts!()) await readPart(chain, part, report);
  } else if (phase.input.kind === "local") {
    const cursor = (phase.input.read.code as () => Cursor)();
    await readPart(chain, { index: comm.rank, cursor }, report);
  } else {
    release = await readSource(chain, phase, phase.input, report);
  }
  await chain.close();
  await barrier(comm);
  sideInputs.expectUnchanged();
  release?.();
  for (const store of phase.frees) freeStore(context, store);
  for (const store of phase.seals) {
    comm.trace?.sealing(store);
    await stores.get(store)!.seal();
  }
}
