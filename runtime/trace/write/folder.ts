// Where traces go. A file is only ever created anew, and is then listed in its folder's manifest.
// Only listed files are ever removed, so nothing but an earlier trace can be lost.
import type { Stats } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { displayPath, reasonOf } from "../../io/files/file-errors.js";
import type { Engine } from "../../tracer.js";

// For `import * as`, the bundle would copy each of its properties as it loads.
const fs = process.getBuiltinModule("node:fs");

export type TraceFile = readonly [name: string, contents: () => string];

const MANIFEST = ".rankflow-trace";
const MANIFEST_HEAD = "rankflow-trace 1\n";
const OWN_NAMES = ["report.html", "trace.json", "projections"];
/** A manifest that has been edited still cannot name anything else. */
const LISTABLE = /^(report\.html|trace\.json|projections\/[\w-]+\.(sts|\d+\.log))$/;
const LATER_RUN = /^run-\d+$/;

/** For each directory, how many of this script's runs have been given a place in it. */
const runsIn = new Map<string, number>();

const statOf = (path: string): Stats | undefined => fs.lstatSync(path, { throwIfNoEntry: false });

/** The size and time tell a file of ours from one that has since been put in its place. */
const stampOf = (stats: Stats): string => `${stats.size} ${Math.floor(stats.mtimeMs / 1000)}`;

function listedIn(folder: string): string[] {
  const manifest = join(folder, MANIFEST);
  if (!statOf(manifest)?.isFile()) return [];
  const isLinked = statOf(join(folder, "projections"))?.isDirectory() === false;
  return fs
    .readFileSync(manifest, "utf8")
    .split("\n")
    .flatMap((line) => {
      const [, name = "", stamp] = /^(\S+) (.*)$/.exec(line) ?? [];
      if (!LISTABLE.test(name) || (isLinked && name.includes("/"))) return [];
      const stats = statOf(join(folder, name));
      return stats?.isFile() && stampOf(stats) === stamp ? [name] : [];
    });
}

/** What is in the way of a trace and is not part of an earlier one. */
function strangerIn(folder: string, listed: readonly string[]): string | undefined {
  const present = OWN_NAMES.filter((name) => statOf(join(folder, name))).flatMap((name) =>
    name === "projections" && statOf(join(folder, name))!.isDirectory()
      ? fs
          .readdirSync(join(folder, name))
          .map((file) => `${name}/${file}`)
          .filter((path) => LISTABLE.test(path))
      : [name],
  );
  const ours = new Set(listed);
  return present.find((name) => !ours.has(name));
}

function removeIfEmpty(folder: string): void {
  if (statOf(folder)?.isDirectory() && fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
}

/** Tells whether there was one. Its folders stay. */
function removeTrace(folder: string, listed = listedIn(folder)): boolean {
  if (!statOf(join(folder, MANIFEST))?.isFile()) return false;
  for (const name of listed) fs.unlinkSync(join(folder, name));
  fs.unlinkSync(join(folder, MANIFEST));
  return true;
}

/** Gives the file's stamp. */
function create(path: string, text: string): string {
  fs.mkdirSync(dirname(path), { recursive: true });
  const file = fs.openSync(path, "wx");
  try {
    fs.writeFileSync(file, text);
  } catch (error) {
    fs.unlinkSync(path);
    throw error;
  } finally {
    fs.closeSync(file);
  }
  return stampOf(statOf(path)!);
}

function takeOver({ RunError }: Engine, directory: string): void {
  const listed = listedIn(directory);
  const stranger = strangerIn(directory, listed);
  if (stranger) {
    throw new RunError(
      "TRACE_EXISTS",
      `trace: ${displayPath(join(directory, stranger))} is in the way, and is not as an earlier ` +
        "trace left it. Move or remove it, or trace to another directory.",
    );
  }
  fs.accessSync(directory, fs.constants.W_OK);
  removeTrace(directory, listed);
  for (const entry of fs.readdirSync(directory, { withFileTypes: true })) {
    const folder = join(directory, entry.name);
    if (entry.isDirectory() && LATER_RUN.test(entry.name) && removeTrace(folder))
      [join(folder, "projections"), folder].forEach(removeIfEmpty);
  }
}

/** The place of one run's trace: the directory itself for a script's first, then `run-2` and so on in it. */
export class TraceFolder {
  private readonly directory: string;
  private path: string;
  private isWritten = false;

  /** The first in a directory removes the traces of earlier scripts, which would pass for this one's. */
  constructor(engine: Engine, directory: string) {
    const { RunError } = engine;
    try {
      fs.mkdirSync(resolve(directory), { recursive: true });
      this.directory = fs.realpathSync(directory);
      if (!runsIn.has(this.directory)) takeOver(engine, this.directory);
    } catch (cause) {
      if (cause instanceof RunError) throw cause;
      throw new RunError(
        "UNWRITABLE_TRACE",
        `trace: cannot use ${directory}: ${reasonOf(cause)}. Name a directory that you can write to.`,
        { cause },
      );
    }
    this.path = this.nextPlace();
  }

  /** Gives the folder. Called again, it replaces what it wrote. */
  write(files: readonly TraceFile[]): string {
    if (this.isWritten) removeTrace(this.path);
    while (!this.claim()) this.path = this.nextPlace();
    this.isWritten = true;
    const manifest = fs.openSync(join(this.path, MANIFEST), "a");
    try {
      for (const [name, contents] of files)
        fs.writeFileSync(manifest, `${name} ${create(join(this.path, name), contents())}\n`);
    } finally {
      fs.closeSync(manifest);
    }
    return this.path;
  }

  /** False if the script, or another process that traces here, has taken the place meanwhile. */
  private claim(): boolean {
    const { path } = this;
    if (statOf(path)?.isDirectory() === false) return false;
    fs.mkdirSync(path, { recursive: true });
    if (strangerIn(path, listedIn(path))) return false;
    try {
      fs.writeFileSync(join(path, MANIFEST), MANIFEST_HEAD, { flag: "wx" });
      return true;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
      throw error;
    }
  }

  private nextPlace(): string {
    const run = (runsIn.get(this.directory) ?? 0) + 1;
    runsIn.set(this.directory, run);
    return run === 1 ? this.directory : join(this.directory, `run-${run}`);
  }
}
