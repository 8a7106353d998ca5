import { dirname, join } from "node:path";
import { foldersAbove } from "./config.js";
import type { Inputs } from "./inputs.js";

export interface Package {
  readonly folder: string;
  readonly name?: string;
  readonly type?: string;
  readonly exports?: unknown;
}

export function readPackage(inputs: Inputs, folder: string): Package | undefined {
  const text = inputs.readFile(join(folder, "package.json"));
  if (text === undefined) return undefined;
  try {
    return { ...(JSON.parse(text) as object), folder };
  } catch {
    // Node reports a malformed package.json itself, and better.
    return { folder };
  }
}

/** Finds the package that a file belongs to. */
export class Packages {
  private readonly byFolder = new Map<string, Package>();

  constructor(private readonly inputs: Inputs) {}

  of(path: string): Package {
    const folder = dirname(path);
    if (!this.byFolder.has(folder)) this.byFolder.set(folder, this.find(path));
    return this.byFolder.get(folder)!;
  }

  private find(path: string): Package {
    const folders = [...foldersAbove(path)];
    for (const folder of folders) {
      const found = readPackage(this.inputs, folder);
      if (found) return found;
    }
    const isTop = (folder: string): boolean =>
      this.inputs.fileExists(join(folder, "tsconfig.json")) ||
      this.inputs.directoryExists(join(folder, "node_modules"));
    return { folder: folders.find(isTop) ?? folders[0] };
  }
}
