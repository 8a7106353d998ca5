// Keeps text from being run by a spreadsheet, in a way that can be undone.

/** Text that already has apostrophes before a formula gets one more, so undoing is never in doubt. */
const FORMULA = /^'*(?:[\t\r]|\s*[=+\-@＝＋－＠])/;
/** A spreadsheet only reads these as numbers, and other readers need them as they are. */
const SIGNED_NUMBER = /^'*[+-](?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

export const needsEscape = (text: string): boolean =>
  FORMULA.test(text) && !SIGNED_NUMBER.test(text);

export const escapeFormula = (text: string): string => (needsEscape(text) ? `'${text}` : text);

export const unescapeFormula = (text: string): string =>
  text.startsWith("'") && needsEscape(text) ? text.slice(1) : text;
