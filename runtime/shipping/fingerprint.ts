import { isContainer, isPlainValue, isProjectInstance, membersOf } from "./contents.js";
import { isObject } from "./origin.js";
import { registry } from "./registry.js";

/** Two lanes of multiply-and-shift. It guards against accidents, not against an adversary. */
class Hash {
  private low = 0x811c9dc5;
  private high = 0x9e3779b9;

  word(word: number): void {
    this.low = Math.imul(this.low ^ word, 0x01000193);
    this.high = Math.imul(this.high ^ word, 0x85ebca6b);
    this.high ^= this.high >>> 15;
  }

  text(text: string): void {
    this.word(text.length);
    for (let at = 0; at < text.length; at++) this.word(text.charCodeAt(at));
  }

  get value(): number {
    return (this.high >>> 11) * 2 ** 32 + (this.low >>> 0);
  }
}

function addPlainValue(hash: Hash, value: object): void {
  if (value instanceof Date) return hash.text(String(value.getTime()));
  if (value instanceof RegExp || value instanceof URL) return hash.text(String(value));
  const bytes = ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value as ArrayBuffer);
  for (let at = 0; at < bytes.length; at++) hash.word(bytes[at]);
}

/** `nameOf` gives the text that stands for an object which is not to be looked into. */
export function fingerprint(
  values: readonly unknown[],
  nameOf: (object: object) => string | undefined,
): number {
  const hash = new Hash();
  const ordinals = new Map<object, number>();
  const add = (value: unknown): void => {
    if (Object.is(value, -0)) return hash.text("-0");
    if (!isObject(value)) return hash.text(typeof value + String(value));
    if (!ordinals.has(value)) ordinals.set(value, ordinals.size);
    hash.word(~ordinals.get(value)!);
  };
  values.forEach(add);
  for (const object of ordinals.keys()) {
    const name = nameOf(object);
    if (name !== undefined) hash.text(name);
    else if (isPlainValue(object)) addPlainValue(hash, object);
    else {
      const members = membersOf(object);
      hash.word(members.length);
      hash.word([Array, Map, Set].findIndex((kind) => object instanceof kind));
      members.forEach(add);
    }
  }
  return hash.value;
}

export const isData = (object: object): boolean =>
  isContainer(object) || isProjectInstance(object) || isPlainValue(object);

const identities = new WeakMap<object, string>();
let nextIdentity = 0;

/** Differs once data among `values` has changed. Code counts by identity. For this thread only. */
export function localFingerprint(values: readonly unknown[]): number {
  return fingerprint(values, (object) => {
    if (isData(object) && registry.originOf(object)?.kind !== "constant") return undefined;
    if (!identities.has(object)) identities.set(object, String(nextIdentity++));
    return identities.get(object);
  });
}

/** Equal on two ranks that hold equal data. Functions count by their text, if `byText`. */
export function portableFingerprint(value: unknown, byText: boolean): number {
  const isClass = typeof value === "function" && registry.classByPrototype.has(value.prototype);
  return fingerprint([isClass ? membersOf(value) : value], (object) => {
    if (typeof object === "function") return byText ? Function.prototype.toString.call(object) : "";
    return isData(object) ? undefined : "";
  });
}
