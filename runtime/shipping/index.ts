export { CapturedData } from "./changes.js";
export { projectClasses } from "./classes.js";
export { isShippable, packHandlers } from "./pack.js";
export { additionsOf } from "./registry.js";
export { mapStack } from "./stack.js";
export { unpackHandlers } from "./unpack.js";
