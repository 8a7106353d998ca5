export const fastCsv =
  (..._: unknown[]) =>
  (..._more: unknown[]): string =>
    "none is built for this format";
