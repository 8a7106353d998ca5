// Every element is sized in every phase and few of them move, so a state is sampled and not packed.
import { Handle } from "../roster.js";

const VALUE_BYTES = 8;
/** Lists and maps with more entries than this are sampled. A record's few fields are all seen. */
const SAMPLE = 32;

/** About how many bytes it takes to move `state`. */
export function estimateBytes(state: unknown): number {
  const seen = new Set<object>();
  const open: Array<[value: object, weight: number]> = [];
  let bytes = 0;

  function count(value: unknown, weight: number): void {
    bytes += weight * (VALUE_BYTES + (typeof value === "string" ? value.length : 0));
    if (typeof value !== "object" || value === null || value instanceof Handle) return;
    if (!seen.has(value)) open.push([value, weight]);
    seen.add(value);
  }

  count(state, 1);
  for (let next; (next = open.pop());) {
    const [value, weight] = next;
    if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) {
      bytes += weight * value.byteLength;
    } else if (value instanceof Map || value instanceof Set) {
      const taken = Math.min(value.size, SAMPLE);
      const entries = value[Symbol.iterator]();
      for (let at = 0; at < taken; at++) count(entries.next().value, (weight * value.size) / taken);
    } else {
      const parts: unknown[] = Array.isArray(value) ? value : Object.values(value);
      const taken = Math.min(parts.length, SAMPLE);
      const step = parts.length / taken;
      for (let at = 0; at < taken; at++) count(parts[Math.floor(at * step)], weight * step);
    }
  }
  return Math.round(bytes);
}
