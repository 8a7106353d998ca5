// Checks that how a file is read never shows in what is read.
import { deepStrictEqual } from "node:assert";
import fc from "fast-check";
import { attempt } from "./reading.js";

/** RANKFLOW_FUZZ=20 runs twenty times as many cases, from a fresh seed. */
const effort = Number(process.env.RANKFLOW_FUZZ ?? 0);

export const check = (numRuns, ...parts) =>
  fc.assert(
    fc.asyncProperty(...parts),
    effort ? { numRuns: numRuns * effort } : { numRuns, seed: 7 },
  );

export const cuts = fc.record({
  splitBytes: fc.integer({ min: 1, max: 400 }).map((bytes) => bytes + 5),
  bufferBytes: fc.constantFrom(1, 5, 70, 300, undefined),
  ranks: fc.integer({ min: 1, max: 3 }),
  fast: fc.boolean(),
});

/** What a handler with this use can see of a value. Whole values keep their order of keys. */
function seenBy(use, value) {
  if (typeof value !== "object" || value === null) return value;
  if (use === "all") return [value, Object.keys(value)];
  return use.map(([name, inner]) => seenBy(inner, value[name]));
}

/** Reads by the general path, by the fast one, and cut up. Gives the first, once all agree. */
export async function agreed(format, path, how, cut) {
  const visible = ({ items, ...rest }) => ({
    ...rest,
    items: items.map((item) => seenBy(how.use ?? "all", item)),
  });
  const located = { ...how, places: true };
  const general = await attempt(format, path, { ...located, fast: false });
  deepStrictEqual(visible(await attempt(format, path, located)), visible(general));
  deepStrictEqual(visible(await attempt(format, path, { ...located, ...cut })), visible(general));
  return general;
}

export const textOf = (pieces, maxLength) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: "max" }).map((list) => list.join(""));
