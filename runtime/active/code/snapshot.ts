// A message holds a value as it was at the send. Shallow trees of plain data are copied, so that
// the wire can later pack a whole batch of them in columns. Anything else is packed at once.
import { isPlainArray } from "../../wire/shapes.js";

/** A running estimate of the size of what has been buffered. */
export interface Meter {
  bytes: number;
}

/** What `snapshot` gives for a value that has to be packed. */
export const NOT_PLAIN = Symbol("not plain");
/** Also what ends a cycle. */
const MAX_DEPTH = 5;

/** A copy that shares nothing that can change, or `NOT_PLAIN`. */
export function snapshot(value: unknown, meter: Meter, depth = 0): unknown {
  meter.bytes += typeof value === "string" ? 4 + 2 * value.length : 8;
  if (typeof value === "function" || typeof value === "symbol") return NOT_PLAIN;
  if (typeof value !== "object" || value === null) return value;
  if (depth === MAX_DEPTH) return NOT_PLAIN;
  if (isPlainArray(value)) {
    const copy = value.slice();
    for (let at = 0; at < copy.length; at++) {
      if (typeof copy[at] === "number") meter.bytes += 8;
      else if ((copy[at] = snapshot(copy[at], meter, depth + 1)) === NOT_PLAIN) return NOT_PLAIN;
    }
    return copy;
  }
  if (Object.getPrototypeOf(value) !== Object.prototype) return NOT_PLAIN;
  const copy: Record<string, unknown> = {};
  for (const name of Reflect.ownKeys(value)) {
    if (typeof name === "symbol" || name === "__proto__") return NOT_PLAIN;
    const property = Object.getOwnPropertyDescriptor(value, name)!;
    if (!property.enumerable || !("value" in property)) return NOT_PLAIN;
    if ((copy[name] = snapshot(property.value, meter, depth + 1)) === NOT_PLAIN) return NOT_PLAIN;
  }
  return copy;
}
