/**
 * How much of a value is needed: all of it, or only some properties, each with a use of its own.
 * The empty list means that the value is never looked at. Tuple positions are named "0", "1", ….
 */
export type Use = "all" | ReadonlyArray<readonly [property: string, use: Use]>;

/** What the compiler proved about a handler that is a function. Absent means nothing is known. */
export interface Summary {
  /** One for each declared parameter. Arguments past these are never looked at. */
  readonly uses: readonly Use[];
  /** Its result depends on its arguments alone, and calling it changes nothing. */
  readonly pure?: boolean;
  /** Set when its result is always a new array of this length, or a new record with these names. */
  readonly shape?: number | readonly string[];
  /** Set when its result is a copy of its first argument with these names, which take so much to work out. */
  readonly adds?: { readonly names: readonly string[]; readonly use: Use };
  /** It does nothing with its first argument but call `split` on it. */
  readonly onlySplits?: boolean;
  /** Set when, besides, each of those calls has this literal as its only argument. */
  readonly separator?: string;
  /** Set when the whole function is `(text) => text.split(LITERAL)`. */
  readonly splitsOn?: string;
  /** Set when it is pure, and gives the words of a line, each from one stretch between separators. */
  readonly tokens?: {
    readonly separator: string;
    /** A letter that it takes for no separator. */
    readonly standIn: string;
    readonly trims: boolean;
    /** A token gives the same words wherever it stands, as if it were a line. */
    readonly placeless: boolean;
    /** The properties that lead from its argument to the line. */
    readonly path: readonly string[];
    /** Whether the words are strings, by their type. */
    readonly givesText: boolean;
  };
}

export const unused: Use = [];

export const isUnused = (use: Use): boolean => use !== "all" && use.length === 0;

/** The least use that covers both. */
export function eitherUse(left: Use, right: Use): Use {
  if (left === "all" || right === "all") return "all";
  const merged = new Map(left);
  for (const [name, use] of right) merged.set(name, eitherUse(merged.get(name) ?? unused, use));
  return [...merged];
}

export function useOfProperty(use: Use, property: string): Use {
  return use === "all" ? "all" : (use.find(([name]) => name === property)?.[1] ?? unused);
}
