export { isBuiltInPrototype, packValue, packValues } from "./pack-value.js";
export { unpackValue, unpackValues } from "./unpack-value.js";
export type { ClassTable, PackOptions, UnpackOptions } from "./value-format.js";
