// What the body captured from the driver reached every rank when the run began, and nothing may
// write to it. So a message that captures it again carries only its number.
import { RunError } from "../../run-error.js";
import { localFingerprint } from "../../shipping/fingerprint.js";
import { loadImports } from "../../shipping/load-table.js";
import { isObject, type Site } from "../../shipping/origin.js";
import { registry } from "../../shipping/registry.js";

const { Stamp } = registry;
const byRun = new WeakMap<object, Commons[]>();

/** The objects that a body and its functions capture, numbered alike on every rank. */
export class Commons {
  private readonly objects: object[] = [];
  private readonly numbers = new Map<object, number>();
  private readonly sites: Site[] = [];
  /** Those that are data, each with words for it. */
  private readonly data = new Map<object, string>();
  private fingerprints: number[] | undefined;
  private linking: Promise<void> | undefined;

  private constructor(body: object) {
    const reached = new Set([body]);
    for (const value of reached) {
      const origin = registry.originOf(value);
      if (origin?.kind === "closure" || origin?.kind === "constant") this.sites.push(origin.site);
      const site = Stamp.siteOf(value);
      if (!site) continue;
      for (const [at, capture] of Stamp.environmentOf(value)().entries()) {
        if (!isObject(capture)) continue;
        // Each mention is numbered, since two imports may be one object on one rank only.
        this.numbers.set(capture, this.objects.push(capture) - 1);
        reached.add(capture);
        if (registry.originOf(capture) || this.data.has(capture)) continue;
        this.data.set(capture, `${site.location}: the captured ${site.captures[at]}`);
      }
    }
  }

  /** `run` is any object that the ranks which share these captures have, and no others. */
  static of(run: object, stage: number, body: object): Commons {
    if (!byRun.has(run)) byRun.set(run, []);
    return (byRun.get(run)![stage] ??= new Commons(body));
  }

  numberOf(value: object): number | undefined {
    return this.numbers.get(value);
  }

  /** For a handler. */
  at(number: number): object {
    if (this.data.has(this.objects[number])) this.guard();
    return this.objects[number];
  }

  /** The data may now get into a container or a `perRank` value, where the compiler cannot follow it. */
  guard(): void {
    this.fingerprints ??= Array.from(this.data.keys(), (object) => localFingerprint([object]));
  }

  /** After the body's last message: throws if guarded data has been changed. */
  expectUnchanged(): void {
    const { fingerprints } = this;
    this.fingerprints = undefined;
    if (!fingerprints) return;
    [...this.data].forEach(([object, words], at) => {
      if (localFingerprint([object]) === fingerprints[at]) return;
      throw new RunError(
        "CAPTURE_CHANGED",
        `${words} was changed while the spmd body ran, and all its handlers share it. If it is ` +
          "kept in a container or a perRank value, keep a copy (structuredClone) instead.",
      );
    });
  }

  /**
   * A handler is made in the middle of a batch, where nothing can be awaited. It is written inside
   * the body's functions or in a module that has run here, so its imports can be linked beforehand.
   * Ranks in one thread wait for one promise, so the time that it takes cannot reorder them.
   */
  link(): Promise<void> {
    return (this.linking ??= this.loadImports());
  }

  private async loadImports(): Promise<void> {
    await loadImports(this.sites);
    for (const sites of [...registry.tables.values()]) {
      if (sites.length === 0 || !registry.states.has(sites[0].table.key)) continue;
      // If this was one that a message needs, making that handler will say so.
      await loadImports(sites).catch(() => {});
    }
  }
}
