// Equality by structure that allows for the rounding of sums taken in another order.
import { compare, sortedContents } from "../../src/order.js";

const TOLERANCE = 1e-9;

/**
 * Whole numbers that a float holds exactly must match. The floor of the scale is for sums that
 * cancel, whose error is relative to their terms and not to their result.
 */
function nearNumbers(a: number, b: number): boolean {
  if (a === b || (a !== a && b !== b)) return true;
  if (Number.isSafeInteger(a) && Number.isSafeInteger(b)) return false;
  const scale = Math.max(Math.abs(a), Math.abs(b), 1e-3);
  return scale < Infinity && Math.abs(a - b) <= TOLERANCE * scale;
}

export function nearlyEqual(a: unknown, b: unknown, open: readonly unknown[] = []): boolean {
  if (typeof a === "number" && typeof b === "number") return nearNumbers(a, b);
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return a === b;
  if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
  if (a instanceof Date) return Object.is(a.getTime(), (b as Date).getTime());
  if (open.includes(a)) return true;
  const [left, right] = [a, b].map((object) =>
    Array.isArray(object) || ArrayBuffer.isView(object)
      ? Array.from(object as unknown[])
      : sortedContents(object),
  );
  const inner = [...open, a];
  return (
    left.length === right.length && left.every((part, at) => nearlyEqual(part, right[at], inner))
  );
}

/** How far apart rounding may have moved two equal items in sorted lists. */
const WINDOW = 1000;

/** An item of each list that the other lacks, or undefined if they hold the same items in any order. */
export function differenceOf(
  expected: readonly unknown[],
  found: readonly unknown[],
): [unknown[], unknown[]] | undefined {
  const left = expected.toSorted(compare);
  const right = found.toSorted(compare);
  for (let at = 0; at < Math.max(left.length, right.length); at++) {
    const end = at < left.length ? Math.min(right.length, at + WINDOW) : at;
    let match = at;
    while (match < end && !nearlyEqual(left[at], right[match])) match++;
    if (match >= end) return [left.slice(at, at + 1), right.slice(at, at + 1)];
    [right[at], right[match]] = [right[match], right[at]];
  }
  return undefined;
}
