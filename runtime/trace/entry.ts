// The entry point of the tracer's first bundle, which records.
export { Tracing } from "./driver.js";
export { reportToDriver } from "./rank.js";
