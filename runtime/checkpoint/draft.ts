// A checkpoint while it is written: a folder beside the current one's, which one rename makes current.
import * as fs from "node:fs";
import { join } from "node:path";
import { removeOnExit } from "../litter.js";
import { isAbandoned, newMark, randomId } from "../owner-mark.js";
import { writing } from "./errors.js";
import {
  checkReplaceable,
  type Manifest,
  MANIFEST_NAME,
  manifestText,
  soundManifest,
} from "./manifest.js";

const DRAFT = "_draft-";
const DATA = /^_data-[\da-f]{16}$/;

const isAbandonedDraft = (path: string, name: string): boolean =>
  name.startsWith(DRAFT) && isAbandoned(name.slice(DRAFT.length), fs.statSync(path).mtimeMs);

function tryTo(work: () => void): void {
  try {
    work();
  } catch {
    // The run's own outcome matters more, and a later run tries again.
  }
}

const remove = (path: string): void =>
  fs.rmSync(path, { recursive: true, force: true, maxRetries: 3 });

/** Removes earlier checkpoints' data, and what killed processes left. It touches no other name. */
export function sweep(directory: string): void {
  tryTo(() => {
    const names = fs.readdirSync(directory);
    const current = soundManifest(directory)?.folder;
    for (const name of names) {
      const path = join(directory, name);
      tryTo(
        () => (DATA.test(name) ? name !== current : isAbandonedDraft(path, name)) && remove(path),
      );
    }
  });
}

function flushFolder(path: string): void {
  if (process.platform === "win32") return;
  const descriptor = fs.openSync(path, "r");
  // Some file systems cannot, and keep their folders in order without.
  tryTo(() => fs.fsyncSync(descriptor));
  fs.closeSync(descriptor);
}

export class Draft {
  readonly path: string;
  private readonly withdraw: () => void;

  /** After this, `discard` must be called. */
  constructor(
    private readonly directory: string,
    kind: string,
  ) {
    checkReplaceable(directory, kind);
    sweep(directory);
    this.path = join(directory, DRAFT + newMark());
    writing(directory, () => fs.mkdirSync(this.path, { recursive: true }));
    this.withdraw = removeOnExit(() => this.discard());
  }

  /** Every rank's file is on the disk already. */
  publish(contents: Omit<Manifest, "folder">): void {
    const { directory, path } = this;
    const folder = `_data-${randomId()}`;
    writing(directory, () => {
      // A rank may have written to a folder of the same name on a disk of its own.
      for (const file of new Set(contents.segments.map(({ file }) => file)))
        fs.accessSync(join(path, file));
      const text = manifestText({ ...contents, folder });
      fs.writeFileSync(join(path, MANIFEST_NAME), text, { flush: true });
      flushFolder(path);
      fs.renameSync(path, join(directory, folder));
      flushFolder(directory);
      fs.renameSync(join(directory, folder, MANIFEST_NAME), join(directory, MANIFEST_NAME));
      flushFolder(directory);
    });
    sweep(directory);
  }

  discard(): void {
    this.withdraw();
    tryTo(() => {
      // Ranks that have not stopped yet cannot add files to a folder that has moved.
      fs.renameSync(this.path, `${this.path}-gone`);
      remove(`${this.path}-gone`);
    });
  }
}
