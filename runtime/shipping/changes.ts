// The compiler refuses the writes to captures that it can follow. One that a package makes, or a
// later handler which gets the data as an item, shows only by comparing before and after.
import { RunError } from "../run-error.js";
import { fingerprint, isData } from "./fingerprint.js";
import { isObject } from "./origin.js";
import { registry } from "./registry.js";

/** Bounds what the comparison adds to a run with very large captures. */
const MOST_MEMBERS = 1 << 20;

function sizeOf(object: object): number {
  if (Array.isArray(object)) return object.length;
  if (object instanceof Map || object instanceof Set) return object.size;
  if (ArrayBuffer.isView(object) || object instanceof ArrayBuffer) return object.byteLength / 8;
  return Object.keys(object).length;
}

/** A getter of its class may fill in a field at the first read, which no result can reveal. */
function mayBeLazy(object: object, known: Map<object, boolean>): boolean {
  const prototype = Object.getPrototypeOf(object) as object;
  if (!registry.classByPrototype.has(prototype)) return false;
  if (!known.has(prototype)) {
    const members = Object.values(Object.getOwnPropertyDescriptors(prototype));
    known.set(prototype, members.some((member) => "get" in member) || mayBeLazy(prototype, known));
  }
  return known.get(prototype)!;
}

/** One rank's copies of what a run's handlers capture. */
export class CapturedData {
  private readonly names = new Map<object, string>();
  private changeable: readonly unknown[] = [];
  private before: number[] = [];

  watch(
    captures: Iterable<readonly [name: string, value: unknown]>,
    changeable: readonly unknown[],
  ): void {
    this.changeable = changeable;
    for (const [name, value] of captures) {
      if (isObject(value) && !this.names.has(value)) this.names.set(value, name);
    }
    this.before = this.fingerprints();
  }

  expectUnchanged(): void {
    const changed = this.fingerprints().findIndex((now, at) => now !== this.before[at]);
    if (changed < 0) return;
    throw new RunError(
      "CAPTURE_CHANGED",
      `${[...this.names.values()][changed]} was changed during the run, and each rank has its ` +
        "own copy, so the result would depend on how the input is divided. Change a copy " +
        "(structuredClone), or for a cache declare it as remote(new Map()).",
    );
  }

  /** What several captures share counts for the first. What `remote` made may change. */
  private fingerprints(): number[] {
    const seen = new Set(this.changeable);
    const lazy = new Map<object, boolean>();
    let room = MOST_MEMBERS;
    const skip = (object: object): string | undefined => {
      if (seen.has(object) || registry.originOf(object) || !isData(object)) return "";
      if (mayBeLazy(object, lazy)) return "";
      const size = sizeOf(object);
      if (size > room) return String(size);
      room -= size;
      seen.add(object);
      return undefined;
    };
    return Array.from(this.names.keys(), (value) => fingerprint([value], skip));
  }
}
