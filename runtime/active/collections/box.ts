// A state on its way. A message copies plain data as a tree, which is quick. In a set it is packed
// as a graph, so that what it shares stays shared.

/** A message packs what is deeper as a graph anyway. */
const MOST_DEPTH = 5;
/** Well below what a set can hold. */
const MOST_PARTS = 2 ** 20;

/** Whether it is made of lists and records, none of which occurs twice. */
function isTree(value: unknown, seen: Set<object>, depth: number): boolean {
  if (typeof value !== "object" || value === null) return true;
  if (depth === MOST_DEPTH || seen.size === MOST_PARTS || seen.has(value)) return false;
  seen.add(value);
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === Array.prototype) {
    const list = value as unknown[];
    if (list.length > MOST_PARTS) return false;
    for (let at = 0; at < list.length; at++) if (!isTree(list[at], seen, depth + 1)) return false;
    return true;
  }
  return (
    prototype === Object.prototype &&
    Object.keys(value).every((name) =>
      isTree(Object.getOwnPropertyDescriptor(value, name)!.value, seen, depth + 1),
    )
  );
}

/** The form in which a state is saved. */
export const boxed = (state: unknown): unknown =>
  typeof state === "object" ? new Set([state]) : state;

/** The form in which it is sent. */
export const boxedIfNeeded = (state: unknown): unknown =>
  isTree(state, new Set(), 0) ? state : boxed(state);

/** The inverse of both. */
export const unboxed = (box: unknown): unknown => (box instanceof Set ? [...box][0] : box);
