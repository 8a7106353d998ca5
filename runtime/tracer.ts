// Loads runtime/trace/ for a run that is traced. It is bundled apart, because each module that it
// shared with the engine would become one more file to open at every start.
import { join } from "node:path";
import { isMainThread } from "node:worker_threads";
import { handlersIn } from "../src/handler.js";
import { type Bundle, loadBundle } from "./bundle.js";
import type { Comm } from "./comm/comm.js";
import { RunError } from "./run-error.js";
import type { Request, Tracing } from "./trace/driver.js";
import type * as Tracer from "./trace/entry.js";
import type { TraceOrders } from "./trace/recorder.js";
import { bytesIn } from "./wire/wire.js";

/** What rests on a class's identity, or would bring much else into the tracer's bundle. */
const engine = { RunError, handlersIn, bytesIn };
export type Engine = typeof engine;

declare const ENGINE_BUILD: string;

let bundle: Bundle<typeof Tracer> | undefined;

function tracer(folder: string | undefined): Bundle<typeof Tracer> {
  const path =
    folder && join(folder, `tracer-${ENGINE_BUILD}-${process.version}-${process.arch}.bin`);
  return (bundle ??= loadBundle(new URL("./tracer.cjs", import.meta.url), path));
}

/** On the driver. Throws if the trace could not be written. */
export function traceRun(request: Omit<Request, "onWritten">): Tracing {
  const { exports, keep } = tracer(request.orders.bytecodeFolder);
  return new exports.Tracing(engine, { ...request, onWritten: keep });
}

/** On any other rank. */
export function traceRank(comm: Comm, orders: TraceOrders): void {
  // A rank that is a process may be on another node, where the path need not be this user's own.
  const { exports } = tracer(isMainThread ? undefined : orders.bytecodeFolder);
  exports.reportToDriver(engine, comm, orders);
}
