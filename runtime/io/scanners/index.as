// The byte-level half of the fast paths, in AssemblyScript. ../fast/machine.ts lays out the memory
// and calls these. A scanner finds cells; separate passes make numbers or words of a column.
export { begin, stoppedAt, hasDeclined, markWide } from "./cells";
export { scanCsv, takeColumn } from "./csv";
export { scanJson, joinValues } from "./json";
export { markLineEnds, scanLines, scanPieces } from "./lines";
export { parseNumbers } from "./numbers";
export { intern } from "./words";
export { unsnappy } from "./snappy";
