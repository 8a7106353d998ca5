/** Whole numbers below a bound. Every rank can draw the same ones, and so know what all will do. */
export function chance(seed: number): (bound: number) => number {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return Math.floor(((state >>> 8) / 2 ** 24) * bound);
  };
}

export const upTo = (count: number): number[] => Array.from({ length: count }, (_, at) => at);
