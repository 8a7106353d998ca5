const significant = (digits: string): string => digits.replace(/^[+-]?0*|0+$/g, "");

/** Whether a `number` made from these digits prints as the same digits again. */
export function survivesAsNumber(digits: string): boolean {
  const value = Number(digits);
  if (Number.isSafeInteger(value)) return true;
  if (!Number.isFinite(value)) return false;
  const printed = value.toExponential().replace(/\.|e.*/g, "");
  return significant(printed) === significant(digits);
}

export const tooLargeForNumber = (digits: string): string =>
  `${digits.length > 40 ? `${digits.slice(0, 40)}…` : digits} is too large for a number, ` +
  `which would make it ${Number(digits)}. Declare the field as Codecs.bigint`;
