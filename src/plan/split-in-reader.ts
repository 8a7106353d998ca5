import { mapPhases, type Plan } from "./plan.js";

/** `fromFiles` then `flatMap((line) => line.split(" "))`: the reader cuts the bytes, and builds no line. */
export function splitInReader(plan: Plan): Plan {
  return mapPhases(plan, (phase) => {
    const { input, routes } = phase;
    if (input.kind !== "files" || input.source.format !== "lines" || routes.length > 1)
      return phase;
    const [{ op, next }] = routes;
    const splitOn = op.kind === "flatMap" ? op.f.summary?.splitsOn : undefined;
    return splitOn ? { ...phase, input: { ...input, splitOn }, routes: next } : phase;
  });
}
