// A rank runs an imported module's top level for itself. That is only right if it arrives at the
// state that the driver's copy is in, so the two are compared.
import { RunError } from "../run-error.js";
import { portableFingerprint } from "./fingerprint.js";
import type { Site } from "./origin.js";
import type { StateCheck } from "./parcel.js";
import { registry } from "./registry.js";

export function observeState(sites: Iterable<Site>): StateCheck[] {
  const wanted = new Map<string, Set<string>>();
  for (const site of sites) {
    for (const [key, names] of site.reads ?? []) {
      wanted.set(key, new Set([...(wanted.get(key) ?? []), ...names]));
    }
  }
  return [...wanted].flatMap(([key, names]) => {
    const state = registry.states.get(key);
    if (!state) return [];
    const byText = !state.rewritten;
    const fingerprints = [...names]
      .filter((name) => Object.hasOwn(state.variables, name))
      .map((name) => [name, portableFingerprint(state.variables[name](), byText)] as const);
    return [{ key, build: state.build, byText, fingerprints }];
  });
}

export function differentBuild(key: string): RunError {
  return new RunError(
    "DIFFERENT_BUILD",
    `This rank has a different build of ${key} than the driver. ` +
      "Give every rank the same files, and do not rebuild while a program is running.",
  );
}

export function compareState(checks: readonly StateCheck[]): void {
  for (const { key, build, byText, fingerprints } of checks) {
    const state = registry.states.get(key);
    if (!state) continue;
    if (state.build !== build) throw differentBuild(key);
    for (const [name, fingerprint] of fingerprints) {
      if (portableFingerprint(state.variables[name](), byText) === fingerprint) continue;
      throw new RunError(
        "MODULE_STATE",
        `A handler imports code that reads \`${name}\` in ${key}. Each rank loads that module ` +
          `for itself, and there \`${name}\` is not what it is on the driver: it was changed ` +
          "after loading, or differs from load to load. Pass the value in as an argument, or " +
          "declare it with remote(…) if each rank should have its own.",
      );
    }
  }
}
