// The hidden files beside a list of bad rows, in which ranks keep their parts of it during a run.
import { readdirSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { removeOnExit } from "../../litter.js";
import { isAbandoned, newMark } from "../../owner-mark.js";

const startOf = (list: string): string => `.${basename(list)}.`;

/** What the paths of one run's files start with. */
export const scratchBeside = (list: string): string =>
  join(dirname(list), startOf(list) + newMark());

function sweep(list: string, scratch: string): void {
  const [folder, start] = [dirname(list), startOf(list)];
  try {
    for (const name of readdirSync(folder).filter((name) => name.startsWith(start))) {
      const path = join(folder, name);
      const isLitter =
        path.startsWith(scratch) || isAbandoned(name.slice(start.length), statSync(path).mtimeMs);
      if (isLitter) rmSync(path, { force: true });
    }
  } catch {
    // The run's own outcome matters more, and a later run tries again.
  }
}

/** On the driver. The result removes this run's files, and those that killed runs left. */
export function watchScratch(list: string, scratch: string): () => void {
  const withdraw = removeOnExit(() => sweep(list, scratch));
  return () => {
    withdraw();
    sweep(list, scratch);
  };
}
