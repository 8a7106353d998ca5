import { mapPhases, type Plan } from "./plan.js";

/** Where lines from `fromFiles` are only split, the reader cuts the bytes, and builds no line. */
export function splitInReader(plan: Plan): Plan {
  return mapPhases(plan, (phase) => {
    const { input, routes } = phase;
    if (input.kind !== "files" || input.source.format !== "lines" || routes.length > 1)
      return phase;
    const [{ op, next }] = routes;
    const splitOn = op.kind === "flatMap" ? op.f.summary?.splitsOn : undefined;
    if (splitOn) return { ...phase, input: { ...input, splitOn }, routes: next };
    if (op.kind === "flatMap" && op.f.summary?.tokens)
      return { ...phase, input: { ...input, tokeniser: op.f }, routes: next };
    const replaces = op.kind === "map" || op.kind === "flatMap" || op.kind === "filterMap";
    const piecesOn = replaces ? op.f.summary?.separator : undefined;
    return piecesOn ? { ...phase, input: { ...input, piecesOn } } : phase;
  });
}
