// A frame of messages is a stream of 32-bit words, with lanes beside it for what is not a number.
//
//   frame  the roster's digest, then runs
//   run    object id, port, arity, count, epoch (a value), code, then count × arity values
//   code   `Marker.None`; or `Marker.Value` and a value; or a site's place in `codes` and its captures
//   value  one word whose low bits are a `Tag`, and for a float two more
//
// Consecutive messages to one rank share a run if they differ only in their arguments, so a message
// with one small integer costs four bytes. This format never leaves a run of the program.

/** What a value is. */
export const enum Tag {
  /** The rest of the word is the value. */
  Integer,
  Float,
  /** The next entry of `texts`. */
  Text,
  /** An index into `atoms`. */
  Atom,
  /** A shared object's id. */
  Shared,
  /** The next entry of `plain`. */
  Plain,
  /** The next entries of `texts` and `graphs`. */
  Graph,
  /** An index into `codes`. */
  Kit,
}

/** Stands where a run has no site. */
export const enum Marker {
  None = -1,
  Value = -2,
}

/** How a word is divided. */
export const enum Bits {
  Tag = 3,
  TagMask = 7,
}

/** The values that need no more than their tag. */
export const atoms = [undefined, null, false, true] as const;

/** A frame, as the wire carries it. */
export type Lanes = [
  words: Int32Array,
  codes: string[],
  texts: string[],
  plain: unknown[],
  graphs: Uint8Array[],
];

/** Turns a number into two words and back. */
export const float = new Float64Array(1);
/** The same memory as `float`. */
export const floatWords = new Int32Array(float.buffer);

/** Small enough that a frame's tag is a safe integer. */
export const MAX_PRIORITY = 2 ** 24;
/** A shared object's id has to fit in a word beside its tag. */
export const MAX_OBJECTS = 2 ** 26;

/** A frame's tag holds what a receiver has to know before it opens the frame. */
export const frameTag = (priority: number, needs: number): number => priority * MAX_OBJECTS + needs;
/** The priority of a frame's messages. */
export const priorityIn = (tag: number): number => Math.floor(tag / MAX_OBJECTS);
/** How many shared objects the receiver must have created. */
export const needsIn = (tag: number): number => tag - priorityIn(tag) * MAX_OBJECTS;
