// The entry point of the tracer's bundle.
export { Tracing } from "./driver.js";
export { reportToDriver } from "./rank.js";
