// What the body captured from the driver reached every rank when the run began, and nothing may
// write to it. So a message that captures it again carries only its number.
import { loadImports } from "../../shipping/load-table.js";
import { isObject, type Site } from "../../shipping/origin.js";
import { registry } from "../../shipping/registry.js";

const { Stamp } = registry;
const linkings = new WeakMap<object, Map<object, Promise<void>>>();

/** The objects that a body and its functions capture, numbered alike on every rank. */
export class Commons {
  readonly objects: object[] = [];
  private readonly numbers = new Map<object, number>();
  private readonly sites: Site[] = [];

  constructor(private readonly body: object) {
    const reached = new Set([body]);
    for (const value of reached) {
      const origin = registry.originOf(value);
      if (origin?.kind === "closure" || origin?.kind === "constant") this.sites.push(origin.site);
      if (!Stamp.siteOf(value)) continue;
      for (const capture of Stamp.environmentOf(value)()) {
        if (!isObject(capture)) continue;
        // Each mention is numbered, since two imports may be one object on one rank only.
        this.numbers.set(capture, this.objects.push(capture) - 1);
        reached.add(capture);
      }
    }
  }

  numberOf(value: object): number | undefined {
    return this.numbers.get(value);
  }

  /**
   * A handler is made in the middle of a batch, where nothing can be awaited. It is written inside
   * the body's functions or in a module that has run here, so its imports can be linked beforehand.
   */
  link(run: object): Promise<void> {
    // Ranks in one thread wait for one promise, so the time that it takes cannot reorder them.
    const linking = linkings.get(run) ?? new Map<object, Promise<void>>();
    linkings.set(run, linking);
    if (!linking.has(this.body)) linking.set(this.body, this.loadImports());
    return linking.get(this.body)!;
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
