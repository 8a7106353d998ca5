// A pipeline that takes its input as a flow, so that a test can give it a few items.
import * as R from "rankflow";

const longer = (a: string, b: string): string =>
  a.length > b.length || (a.length === b.length && a < b) ? a : b;

/** The longest word for each first letter. */
export const longestWords = (lines: R.Flow<string>): R.Job<string[]> =>
  R.pipe(
    lines,
    R.flatMap((line) => line.toLowerCase().match(/\p{L}+/gu) ?? []),
    R.groupBy((word) => word[0]),
    R.reduce(longer),
    R.map(([, word]) => word),
    R.sortBy((word) => word),
    R.collect,
  );
