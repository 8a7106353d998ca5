export { packValue } from "./pack-value.js";
export { unpackValue } from "./unpack-value.js";
export type { ClassTable, PackOptions, UnpackOptions } from "./value-format.js";
