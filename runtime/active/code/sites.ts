// Makes compiled code again from the id of the place where it was written.
import type { Relink } from "../../../src/handler-table.js";
import { RunError } from "../../run-error.js";
import { linksOf } from "../../shipping/load-table.js";
import type { Site } from "../../shipping/origin.js";
import { registry } from "../../shipping/registry.js";

/** A site that is ready to be made. */
export interface Linked {
  readonly site: Site;
  readonly links: readonly unknown[];
}

const known = new WeakMap<Site, Linked>();

function notLoaded(what: string, cause?: unknown): RunError {
  return new RunError(
    "CANNOT_LOAD",
    `A message brought a handler ${what} on the receiving rank. Import its module at the top of ` +
      "the file that has the spmd body, so that every rank loads it before the body starts.",
    { cause },
  );
}

/** Throws if this rank has not loaded the site. */
export function siteOf(id: string): Site {
  const site = registry.sites.get(id);
  if (!site) throw notLoaded("from a module that is not loaded");
  return site;
}

/** Throws if this rank has not loaded the site or its imports. */
export function linked(id: string): Linked {
  const site = siteOf(id);
  if (known.has(site)) return known.get(site)!;
  try {
    const links = linksOf(site);
    if (site.links?.some(([, name], at) => !name && !links[at])) throw new Error("not imported");
    return known.set(site, { site, links }).get(site)!;
  } catch (cause) {
    throw notLoaded(`(${site.location}) whose imports are not loaded`, cause);
  }
}

/** A function that can be sent on in its turn. */
export function makeClosure({ site, links }: Linked, captures: readonly unknown[]): object {
  // One spread at the end of a call is far cheaper than two.
  const free = links.length === 0 ? captures : links.concat(captures);
  const value = site.make!(undefined, ...free) as object;
  new registry.Stamp(value, site, () => captures);
  return value;
}

/** A function whose captures come later, because they may include itself. */
export function makeShell({ site, links }: Linked): [object, (captures: unknown[]) => void] {
  let relink: Relink | undefined;
  let captures: unknown[] = [];
  const value = site.make!((given) => (relink = given), ...links) as object;
  new registry.Stamp(value, site, () => captures);
  return [value, (given) => relink?.(...(captures = given))];
}
