import { aBoolean, type Rule, someText } from "../../../src/arguments.js";
import type { Balancer, PhaseOptions } from "../api/collections.js";
import { expectOptions } from "./create.js";

/** The options of one `nextPhase`, with their defaults. */
export interface PhaseTerms {
  readonly balancer: Balancer;
  /** The kind of balancer, in a word. */
  readonly strategy: string;
  readonly record: string | undefined;
  readonly horizon: number;
  readonly bytesPerSecond: number;
  readonly force: boolean;
}

const aBalancer: Rule = {
  expected: '"greedy", "gossip", "none", { replay: PATH } or a function',
  accepts(value) {
    if (typeof value !== "object" || value === null) {
      return typeof value === "function" || ["greedy", "gossip", "none"].includes(value as string);
    }
    return Object.keys(value).length === 1 && "replay" in value && someText.accepts(value.replay);
  },
};
const aboveZero: Rule = {
  expected: "a number above 0",
  accepts: (value) => Number.isFinite(value) && (value as number) > 0,
};

/** Throws for options that cannot be right. */
export function termsOf(options: PhaseOptions): PhaseTerms {
  expectOptions("nextPhase", options, {
    balancer: aBalancer,
    record: someText,
    horizon: aboveZero,
    bytesPerSecond: aboveZero,
    force: aBoolean,
  });
  const { balancer = "greedy", record, horizon = 4, bytesPerSecond = 2e8, force = false } = options;
  const isReplay = typeof balancer === "object";
  const strategy = typeof balancer === "string" ? balancer : isReplay ? "replay" : "function";
  return { balancer, strategy, record, horizon, bytesPerSecond, force: force || isReplay };
}

/** What ranks have to agree on, as words that follow "rank 3". */
export function wordsFor({ strategy, record, horizon, bytesPerSecond, force }: PhaseTerms): string {
  const agreed = { balancer: strategy, horizon, bytesPerSecond, force, record: !!record };
  return `entered nextPhase with ${JSON.stringify(agreed)}`;
}
