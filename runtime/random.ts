/** A bijection on 32-bit integers in which every input bit moves about half of the output bits. */
export function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

/** Folds a safe integer into a 32-bit state. */
export function absorb(state: number, value: number): number {
  return mix((mix((state + 0x9e3779b9) ^ value) + Math.floor(value / 2 ** 32)) | 0);
}

/** Draw number `index` of a stream: from 0 up to, and without, 1. */
export function draw(stream: number, index: number): number {
  return (mix(absorb(stream, index) ^ stream) >>> 0) / 2 ** 32;
}

export function seededRandom(seed: number): () => number {
  const stream = absorb(0, seed);
  let index = 0;
  return () => draw(stream, index++);
}
