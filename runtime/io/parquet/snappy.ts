// The libraries for this grow a WebAssembly memory, which detaches a buffer and so slows every typed
// array in the thread, and they allocate each page anew.
import { Machine } from "../fast/machine.js";
import { hyparquet } from "./library.js";

const SLACK = 64;
/** No element gives more than 64 bytes for 3. */
const MOST_GROWTH = 22;

let machine: Machine | undefined;

/** Undefined where WebAssembly cannot run. */
function machineWith(bytes: number): Machine | undefined {
  try {
    return machine?.reset(bytes) ? machine : (machine = new Machine(2 * bytes));
  } catch {
    return undefined;
  }
}

/** `room` gives the array for the result. */
export function unsnappy(
  bytes: Uint8Array,
  length: number,
  room: (length: number) => Uint8Array,
): Uint8Array {
  let [at, stated] = [0, 0];
  for (; at === 0 || bytes[at - 1] > 127; at++) stated += (bytes[at] & 127) * 128 ** at;
  if (stated !== length || at > bytes.length || length > MOST_GROWTH * bytes.length)
    throw new Error("a page does not have the length that its header gives");
  const page = room(length);
  const own = machineWith(bytes.length + length + 4 * SLACK);
  if (!own) {
    hyparquet().snappyUncompress(bytes, page);
    return page;
  }
  const [input, output] = [own.allocate(bytes.length + SLACK), own.allocate(length + SLACK)];
  own.bytes.set(bytes, input);
  if (!own.scanners.unsnappy(input + at, input + bytes.length, output, output + length))
    throw new Error("a page's compressed bytes are damaged");
  own.bytes.copy(page, 0, output, output + length);
  return page;
}
