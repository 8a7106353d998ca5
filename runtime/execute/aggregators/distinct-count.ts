// HyperLogLog, with Ertl's estimator, which needs no table of corrections.
import { isSmallInteger, KeyList } from "../../containers/key-list.js";
import { mix } from "../../random.js";
import type { Fold } from "./folds.js";

const EXACT_UP_TO = 1024;
const REGISTERS = 2 ** 14;

/** 53-bit fingerprints, or for each register the longest run of leading zeros seen, plus 1. */
type State = Set<number> | Uint8Array;

function note(state: State, fingerprint: number): State {
  if (state instanceof Set) {
    if (state.add(fingerprint).size <= EXACT_UP_TO) return state;
    return [...state].reduce<State>(note, new Uint8Array(REGISTERS));
  }
  const register = (fingerprint / 2 ** 32) & (REGISTERS - 1);
  state[register] = Math.max(state[register], Math.clz32(fingerprint) + 1);
  return state;
}

function merge(left: State, right: State): State {
  if (right instanceof Set) return [...right].reduce<State>(note, left);
  if (left instanceof Set) return merge(right, left);
  for (let at = 0; at < REGISTERS; at++) left[at] = Math.max(left[at], right[at]);
  return left;
}

function estimate(state: State): number {
  if (state instanceof Set) return state.size;
  let weight = 0;
  let empty = 0;
  for (const run of state) {
    if (run === 0) empty++;
    else weight += 2 ** -run;
  }
  let power = empty / REGISTERS;
  weight += empty;
  for (let factor = REGISTERS; power > 0; factor *= 2) weight += (power *= power) * factor;
  return Math.round(REGISTERS ** 2 / (2 * Math.LN2 * weight));
}

export function distinctFold(): Fold<State, unknown> {
  const scratch = new KeyList();
  function fingerprintOf(value: unknown): number {
    const code = isSmallInteger(value) ? value : scratch.draft(value);
    let second = isSmallInteger(value) ? value ^ 0x2545f491 : 0;
    if (!isSmallInteger(value)) {
      for (let at = 0; at < scratch.end; at++) second = mix(second + scratch.units[at] + 1);
    }
    return (mix(second + 0x61c88647) >>> 11) * 2 ** 32 + (mix(code) >>> 0);
  }
  return {
    numeric: false,
    zero: () => new Set(),
    add: (state, value) => note(state, fingerprintOf(value)),
    merge,
    finish: estimate,
  };
}
