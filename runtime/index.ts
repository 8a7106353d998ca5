export { explain } from "./driver/explain.js";
export type { RunOptions } from "./driver/options.js";
export { run, toTask } from "./driver/run.js";
export { stream } from "./driver/stream.js";
export type { TraceOptions } from "./driver/trace-option.js";
export { RunError } from "./run-error.js";
export type { Routing } from "./transport/routes.js";
