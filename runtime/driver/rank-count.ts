import type { FileSource } from "../../src/file-source.js";
import type { Handler } from "../../src/handler.js";
import { ITEM_BYTES } from "../../src/plan/graph.js";
import { hasSpmd, type Input, phasesOf, type Plan } from "../../src/plan/plan.js";
import { RunError } from "../run-error.js";
import { isShippable } from "../shipping/index.js";

/** Less than this is read before another thread has started. */
const WORTH_THREADS = 4 * 2 ** 20;

function sizeOf(input: Input, bytesOf: (source: FileSource) => number): number {
  switch (input.kind) {
    case "files":
      return bytesOf(input.source);
    case "items":
      return (input.items.value.length ?? 0) * ITEM_BYTES;
    case "range":
      return (input.end - input.start) * ITEM_BYTES;
    case "cached":
      return input.cache.value.bytes!;
    case "saved":
      return input.saved.segments.reduce((sum, { bytes }) => sum + bytes, 0);
    case "local":
    case "store":
      return 0;
  }
}

export function defaultRanks(
  plan: Plan,
  bytesOf: (source: FileSource) => number,
  cores: number,
): number {
  const bytes = phasesOf(plan.stages).reduce((sum, { input }) => sum + sizeOf(input, bytesOf), 0);
  return hasSpmd(plan) || bytes >= WORTH_THREADS ? cores : 1;
}

export function refuseUncompiled(handlers: readonly Handler[], ranks: number): never {
  const roles = new Set(handlers.filter(({ code }) => !isShippable(code)).map(({ role }) => role));
  throw new RunError(
    "NOT_COMPILED",
    `This run asks for ${ranks} ranks, but these handlers were not compiled: ${[...roles].join(", ")}.\n` +
      "Start the script with `npx rankflow run FILE`, build it with `npx rankflow build`, or use one rank.",
  );
}
