import { broadcastLanes } from "../comm/collectives.js";
import { Comm } from "../comm/comm.js";
import { CapturedData, projectClasses } from "../shipping/index.js";
import { traceRank } from "../tracer.js";
import type { Transport } from "../transport/transport.js";
import { Wire } from "../wire/wire.js";
import { execute } from "./execute.js";
import { unpackOrders } from "./orders.js";

/** A thread's output goes through the main thread, and would be lost if the process ended first. */
async function flushOutput(): Promise<void> {
  for (const stream of [process.stdout, process.stderr]) {
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write("", resolve));
  }
}

/** The whole of one run on a rank other than 0. A failure is reported to rank 0, not thrown. */
export async function serve(transport: Transport): Promise<void> {
  const comm = new Comm(transport);
  try {
    const captured = new CapturedData();
    const orders = await unpackOrders(await broadcastLanes(comm, () => []), captured);
    comm.wire = new Wire({ classes: projectClasses, columnar: orders.fast, packs: true });
    if (orders.trace) traceRank(comm, orders.trace);
    await execute(comm, orders, {}, () => {
      captured.expectUnchanged();
      return flushOutput();
    });
    if (comm.trace) await comm.trace.finish(false);
  } catch (error) {
    comm.fail(error);
  } finally {
    comm.close();
  }
}
