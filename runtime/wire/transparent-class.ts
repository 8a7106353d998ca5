const known = new WeakMap<object, boolean>();

/** Whether an instance's own properties are all of its state: no `#private` field, no native slot. */
export function isTransparent(prototype: object | null): boolean {
  if (prototype === null || prototype === Object.prototype) return true;
  let transparent = known.get(prototype);
  if (transparent === undefined) {
    const made: unknown = Object.getOwnPropertyDescriptor(prototype, "constructor")?.value;
    const source = typeof made === "function" ? Function.prototype.toString.call(made) : "";
    transparent =
      !/\[native code\]|\.#[\p{ID_Start}_$]/u.test(source) &&
      !Object.hasOwn(prototype, Symbol.toStringTag) &&
      isTransparent(Object.getPrototypeOf(prototype) as object | null);
    known.set(prototype, transparent);
  }
  return transparent;
}
