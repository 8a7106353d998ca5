// Figures as people read them. `Intl` is avoided: loading it takes longer than writing a trace.

const threeDigits = (value: number): string =>
  value.toFixed(value >= 99.95 ? 0 : value >= 9.995 ? 1 : 2);

export function duration(micros: number): string {
  if (micros < 999.5) return `${Math.round(micros)} µs`;
  if (micros < 999_500) return `${threeDigits(micros / 1e3)} ms`;
  if (micros < 120e6) return `${threeDigits(micros / 1e6)} s`;
  return micros < 7200e6
    ? `${threeDigits(micros / 60e6)} min`
    : `${threeDigits(micros / 3600e6)} h`;
}

export function size(bytes: number): string {
  const units = ["kB", "MB", "GB", "TB", "PB"];
  if (bytes < 999.5) return `${Math.round(bytes)} B`;
  let unit = 0;
  for (bytes /= 1000; bytes >= 999.5 && unit < units.length - 1; bytes /= 1000) unit++;
  return `${threeDigits(bytes)} ${units[unit]}`;
}

export const whole = (count: number): string =>
  String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${whole(count)} ${count === 1 ? one : many}`;

export function percent(share: number): string {
  return share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`;
}

export const ratio = (value: number): string => `${value.toFixed(value < 9.95 ? 1 : 0)}×`;

/** 0 where there is nothing to divide by. */
export const shareOf = (part: number, total: number): number => (total > 0 ? part / total : 0);

export const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

export const most = (values: readonly number[]): number =>
  values.reduce((a, b) => Math.max(a, b), 0);
