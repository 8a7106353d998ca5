import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { threadId } from "node:worker_threads";
import type { Files } from "./files.js";

function holds(path: string, text: string): boolean {
  try {
    return readFileSync(path, "utf8") === text;
  } catch {
    return false;
  }
}

/** Leaves a file alone if it is right, and otherwise replaces it at a stroke, as others may be reading it. */
export function writeFiles(files: Files): void {
  for (const [path, text] of files) {
    if (holds(path, text)) continue;
    mkdirSync(dirname(path), { recursive: true });
    const draft = `${path}.${process.pid}-${threadId}-${Math.random().toString(36).slice(2)}.tmp`;
    writeFileSync(draft, text, { mode: text.startsWith("#!") ? 0o777 : 0o666 });
    renameSync(draft, path);
  }
}
