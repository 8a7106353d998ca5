export { simulate, type SimulateOptions } from "./simulate.js";
export { verify } from "./verify.js";
