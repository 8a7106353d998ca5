import { existsSync } from "node:fs";
import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import type { HandlerTable } from "../../src/handler-table.js";
import { RunError } from "../run-error.js";
import { differentBuild } from "./module-state.js";
import type { Site } from "./origin.js";
import type { TableAddress } from "./parcel.js";
import { registry } from "./registry.js";

function locate({ url, sidecar }: TableAddress): URL {
  const own = isAbsolute(url) ? pathToFileURL(url) : new URL(url);
  if (sidecar === undefined) return own;
  // A bundler may have put the table in a chunk, some folders below the top of its output.
  for (let folder = new URL(".", own); ; folder = new URL("..", folder)) {
    const candidate = new URL(sidecar, folder);
    if (existsSync(candidate)) return candidate;
    if (new URL("..", folder).href === folder.href) return new URL(sidecar, own);
  }
}

/** The sites of a table, which is loaded first unless this thread has that very build. */
export async function loadTable(address: TableAddress): Promise<readonly Site[]> {
  const name = `${address.key} ${address.build}`;
  if (!registry.tables.has(name)) {
    const url = locate(address);
    await import(url.href).catch((cause: Error) => {
      throw new RunError(
        "CANNOT_LOAD",
        `This rank cannot load the handlers of ${address.key} from ${url.href}: ` +
          `${cause.message}. Every rank needs the whole output of the build, at the same path.`,
        { cause },
      );
    });
  }
  const sites = registry.tables.get(name);
  if (!sites) throw differentBuild(address.key);
  return sites;
}

async function loadImport(table: HandlerTable, index: number): Promise<{ exports: unknown }> {
  try {
    return { exports: await table.imports[index]() };
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new RunError(
      "CANNOT_LOAD",
      `A module that the handlers of ${table.key} import failed to load on this rank: ${reason}`,
      { cause },
    );
  }
}

const loadedImports = new WeakMap<HandlerTable, unknown[]>();

/** Loads, in source order, what these sites import, after which `linksOf` answers for them. */
export async function loadImports(sites: readonly Site[]): Promise<void> {
  for (const table of new Set(sites.map((site) => site.table))) {
    const links = sites.flatMap((site) => (site.table === table && site.links) || []);
    const wanted = new Set([...table.effects, ...links.map(([index]) => index)]);
    const loaded = loadedImports.get(table) ?? [];
    loadedImports.set(table, loaded);
    for (const index of [...wanted].sort((a, b) => a - b)) {
      if (!(index in loaded)) loaded[index] = (await loadImport(table, index)).exports;
    }
  }
}

export function linksOf({ table, links = [] }: Site): unknown[] {
  return links.map(([index, name]) => {
    const exports = loadedImports.get(table)![index] as Record<string, unknown>;
    return name === undefined ? exports : exports[name];
  });
}
