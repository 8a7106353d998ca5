// A hidden folder beside an output. It has the ranks' spools, the output as it is built in `new`,
// and for a moment the earlier output: in `new` if the two could be exchanged, else in `old`.
// Only the driver makes, publishes and removes it.
import * as fs from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, join } from "node:path";
import { removeOnExit } from "../../litter.js";
import { isGone } from "../../owner-mark.js";
import { exchange } from "./exchange.js";

const prefix = (): string => `.rankflow-staging-${hostname().replace(/[^\w.]/g, "_")}-`;

export const draftIn = (staging: string): string => join(staging, "new");

/** Puts back an earlier output whose place was not taken, and removes the rest. */
function clear(staging: string): void {
  const old = join(staging, "old");
  const wasPublished = !fs.existsSync(draftIn(staging));
  for (const name of wasPublished || !fs.existsSync(old) ? [] : fs.readdirSync(old)) {
    const place = join(dirname(staging), name);
    if (!fs.existsSync(place)) fs.renameSync(join(old, name), place);
  }
  // Ranks that have not stopped yet cannot add files to a folder that has moved.
  fs.renameSync(staging, `${staging}x`);
  fs.rmSync(`${staging}x`, { recursive: true, force: true, maxRetries: 3 });
}

function tryToClear(staging: string): void {
  try {
    clear(staging);
  } catch {
    // The run's own outcome matters more, and a later run beside it tries again.
  }
}

function homeOf(place: string): string {
  const parent = dirname(place);
  return parent === place || fs.existsSync(parent) ? parent : homeOf(parent);
}

/** Clears what killed processes of this user and host left beside `place`. */
export function sweepBeside(place: string): void {
  const [home, start] = [homeOf(place), prefix()];
  for (const name of fs.readdirSync(home)) {
    const pid = name.startsWith(start) && /^\d+(?=-)/.exec(name.slice(start.length));
    if (!pid) continue;
    const stats = fs.lstatSync(join(home, name), { throwIfNoEntry: false });
    const isOwn = stats?.isDirectory() && stats.uid === (process.getuid?.() ?? stats.uid);
    if (isOwn && isGone(Number(pid[0]), stats!.mtimeMs)) tryToClear(join(home, name));
  }
}

export class Staging {
  readonly path: string;
  private readonly forget: () => void;
  private exchanged = false;

  /** `place` is a real path. Its missing parents are made only when it is published. */
  constructor(readonly place: string) {
    this.path = fs.mkdtempSync(join(homeOf(place), `${prefix()}${process.pid}-`));
    this.forget = removeOnExit(() => this.discard());
  }

  publish(): void {
    const { path, place } = this;
    const earlier = fs.statSync(place, { throwIfNoEntry: false });
    if (earlier) {
      fs.chmodSync(draftIn(path), earlier.mode);
      this.exchanged = exchange(draftIn(path), place);
      if (this.exchanged) return;
      fs.mkdirSync(join(path, "old"));
      fs.renameSync(place, join(path, "old", basename(place)));
    } else {
      fs.mkdirSync(dirname(place), { recursive: true });
    }
    fs.renameSync(draftIn(path), place);
  }

  /** Undoes `publish`, once `discard` follows. */
  withdraw(): void {
    if (this.exchanged) exchange(this.place, draftIn(this.path));
    else fs.renameSync(this.place, draftIn(this.path));
  }

  discard(): void {
    this.forget();
    tryToClear(this.path);
  }
}
