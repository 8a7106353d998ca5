import type { Host } from "../host.js";
import type { Reader } from "../messages/reader.js";
import type { Code, Port } from "../roster.js";

/** What can be asked of an element. */
export const enum Kind {
  Visit,
  /** One element's part of a broadcast. */
  Broadcast,
  /** The first value is the ticket for the answer. */
  Call,
  /** The value is a rank. */
  Migrate,
  /** The value is the state, boxed. */
  Insert,
  Erase,
}

/** By kind: the call that sends it. */
export const roles = [
  "asyncVisit",
  "asyncBroadcast",
  "call",
  "asyncMigrate",
  "asyncInsert",
  "asyncErase",
] as const;

/** A message for one element, on any leg of its way. */
export interface Letter {
  readonly kind: Kind;
  /** The rank that first sent it. */
  readonly origin: number;
  readonly code: Code | undefined;
  readonly values: readonly unknown[];
}

/** Gives a collection one more port. */
export type OpenPort = (
  role: string,
  receive: (reader: Reader, code: Code, arity: number) => void,
) => Port;

/**
 * Puts off what the running code was about to do. Its epoch stays open until the result is called,
 * and what `work` sends belongs to that epoch. The caller must keep handlers from running meanwhile.
 */
export function postponed({ post, epochs }: Host, work: () => void): () => void {
  const { epoch, priority, generation } = post.setting;
  if (epoch) epoch.deficit++;
  return () => {
    const outer = post.setting;
    post.enter(epoch, priority, Math.max(generation, outer.generation));
    work();
    post.enter(outer.epoch, outer.priority, outer.generation);
    if (epoch) epochs.release(epoch);
  };
}
