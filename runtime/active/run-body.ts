import type { Spmd } from "../../src/plan/plan.js";
import { gather } from "../comm/collectives.js";
import { blaming } from "../execute/blame.js";
import type { Context } from "../execute/context.js";
import { isShippable } from "../shipping/index.js";
import type { Comm } from "./api/comm.js";
import { Commons } from "./code/commons.js";
import { Uncompiled } from "./code/uncompiled.js";
import { Host, type Terms } from "./host.js";
import { RankComm } from "./rank-comm.js";

/** Collective: runs an spmd body. On rank 0, gives what every rank returned. */
export async function runBody(
  context: Context,
  { body, seed, store }: Spmd,
  execute: Terms["execute"],
): Promise<unknown[]> {
  const { comm } = context;
  const code = body.code as (comm: Comm) => unknown;
  const commons = blaming(body, () => Commons.of(comm.wire, store, code));
  const uncompiled = isShippable(code) ? undefined : Uncompiled.of(comm.wire, store, comm.size);
  if (!uncompiled) await commons.link();
  const host = new Host({ context, execute, stage: store, seed, commons, uncompiled });

  async function run(): Promise<unknown> {
    const value = await code(host.faceOf(new RankComm(host)));
    host.triggers.stop();
    await host.settled("the other ranks to return", () => {}, "returned from the body");
    commons.expectUnchanged();
    return value;
  }
  let value: unknown;
  try {
    value = await Promise.race([host.asThisRank(run), comm.failed()]);
  } catch (error) {
    throw host.fail(error, body.role, code);
  } finally {
    host.close();
  }
  return gather(comm, [value]);
}
