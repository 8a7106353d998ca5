// Loads runtime/trace/ for a run that is traced. It is bundled apart, because each module that it
// shared with the engine would become one more file to open at every start.
import { join } from "node:path";
import { isMainThread } from "node:worker_threads";
import { handlersIn } from "../src/handler.js";
import { Bundle } from "./bundle.js";
import type { Comm } from "./comm/comm.js";
import { RunError } from "./run-error.js";
import type { Request, Tracing } from "./trace/driver.js";
import type * as Recording from "./trace/entry.js";
import type * as Presenting from "./trace/presentation.js";
import type { TraceOrders } from "./trace/recorder.js";
import { bytesIn } from "./wire/wire.js";

/** What rests on a class's identity, or would bring much else into the tracer's bundle. */
const engine = { RunError, handlersIn, bytesIn };
export type Engine = typeof engine;

declare const ENGINE_BUILD: string;

let recording: Bundle<typeof Recording> | undefined;
/** Run last, because V8 drops the bytecode of functions that lie unused through a few collections. */
let presenting: Bundle<typeof Presenting> | undefined;

function bundle<Exports>(name: string, folder: string | undefined): Bundle<Exports> {
  const kept = `${name}-${ENGINE_BUILD}-${process.version}-${process.arch}.bin`;
  return new Bundle(new URL(`./${name}.cjs`, import.meta.url), folder && join(folder, kept));
}

/** On the driver. Throws if the trace could not be written. */
export function traceRun(request: Omit<Request, "present" | "onWritten">): Tracing {
  const folder = request.orders.bytecodeFolder;
  const first = (recording ??= bundle("tracer", folder));
  const second = (presenting ??= bundle("tracer-output", folder));
  return new first.exports.Tracing(engine, {
    ...request,
    present: (trace) => second.exports.present(trace),
    onWritten: () => [first, second].forEach((each) => each.keep()),
  });
}

/** On any other rank. */
export function traceRank(comm: Comm, orders: TraceOrders): void {
  // A rank that is a process may be on another node, where the path need not be this user's own.
  recording ??= bundle("tracer", isMainThread ? undefined : orders.bytecodeFolder);
  recording.exports.reportToDriver(engine, comm, orders);
}
