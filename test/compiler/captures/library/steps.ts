import * as R from "rankflow";

export const drawn = Math.random();
export const limits = { most: 5 };
export const MISSING = { missing: true };
export const lookUp = (n: number): object => (n % 2 ? MISSING : { n });
export const scaleBy = (factor: number) => (n: number) => n * factor;
export const escape = (n: number): string => `our own ${n}`;
export const tripled = R.remote((n: number) => n * 3);
export interface OnlyAType {
  n: number;
}
export default function halve(n: number): number {
  return n / 2;
}

let rate = 1;
export const setRate = (value: number): void => void (rate = value);
export const atRate = (n: number): number => n * rate;

const known = new Map<number, number>();
export function fibonacci(n: number): number {
  const found = known.get(n);
  if (found !== undefined) return found;
  const value = n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
  known.set(n, value);
  return value;
}

let collator: Intl.Collator | undefined;
export const sharedCollator = (): Intl.Collator => (collator ??= new Intl.Collator("en"));
