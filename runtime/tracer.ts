// Loads runtime/trace/ for a run that is traced. It is bundled apart, because each module that it
// shared with the engine would become one more file to open at every start.
import { handlersIn } from "../src/handler.js";
import type { Comm } from "./comm/comm.js";
import { RunError } from "./run-error.js";
import type { Request, Tracing } from "./trace/driver.js";
import type { TraceOrders } from "./trace/recorder.js";

/** What rests on a class's identity, so that the tracer's own copy would not do. */
const engine = { RunError, handlersIn };
export type Engine = typeof engine;

/** On the driver. Throws if the trace could not be written. */
export async function traceRun(request: Request): Promise<Tracing> {
  return new (await import("./trace/driver.js")).Tracing(engine, request);
}

/** On any other rank. */
export async function traceRank(comm: Comm, orders: TraceOrders): Promise<void> {
  (await import("./trace/rank.js")).reportToDriver(engine, comm, orders);
}
