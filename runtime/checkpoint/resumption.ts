// The driver's side of a run's checkpoints: which can be read, and which have to be computed.
import type { FileSource } from "../../src/file-source.js";
import type { Node } from "../../src/flow.js";
import { DriverOnly } from "../../src/handler.js";
import type { Resume } from "../../src/plan/lower.js";
import type { Plan, Saved } from "../../src/plan/plan.js";
import { displayPath } from "../io/files/file-errors.js";
import { isWithin, realPlace } from "../io/write/target.js";
import { RunError } from "../run-error.js";
import { Draft, sweep } from "./draft.js";
import { isDamage, writing } from "./errors.js";
import type { Fact } from "./handler-facts.js";
import { readSegment } from "./load.js";
import { isRecomputable, type Manifest, readManifest } from "./manifest.js";
import { changesSince, digestsOf, type Provenance, provenanceOf } from "./provenance.js";

const anyClass = new DriverOnly({});

function overlap(directory: string, other: string): RunError {
  return new RunError(
    "OUTPUTS_OVERLAP",
    `This run keeps a checkpoint in ${displayPath(directory)}, and ${other}. Give each a directory of its own.`,
  );
}

/** Why the stored checkpoint will not do for this node, if it will not. */
function objectionTo(manifest: Manifest, node: Node, facts: readonly Fact[]): string | undefined {
  if (!manifest.provenance) return "the run that wrote it could not tell what it depends on";
  const changes = changesSince(manifest.provenance, facts);
  const round = manifest.state?.round as number;
  if (changes || node.kind !== "iterate" || round <= node.times) return changes;
  return `it is of round ${round}, and this run stops after ${node.times}`;
}

/** One run's. It lasts through the run's tries, so that all compare with what the first one saw. */
export class Resumption {
  private readonly provenances = new Map<Node, Provenance>();
  private readonly users = new Map<string, Node>();
  private readonly decisions = new Map<Node, ReturnType<Resume>>();
  /** By the name of a data folder that was checked: how it is damaged, if it is. */
  private readonly checked = new Map<string, string | undefined>();
  private readonly told = new Set<string>();

  constructor(
    private readonly filesOf: (source: FileSource) => readonly string[],
    private readonly notify: (notice: string) => void,
  ) {}

  /** `make` lowers the job. What it resumes from has yet to pass `verify`. */
  plan<T extends { readonly plan: Plan }>(make: (resume: Resume) => T): T {
    this.decisions.clear();
    const made = make((node, directory) => {
      if (!this.decisions.has(node)) this.decisions.set(node, this.decide(node, directory));
      return this.decisions.get(node)!;
    });
    for (const directory of this.users.keys()) {
      for (const store of made.plan.stores) {
        if (store.kind !== "write" || !isWithin(directory, realPlace(store.output.directory)))
          continue;
        throw overlap(directory, `writes its output to ${store.output.directory}`);
      }
    }
    for (const { saved, saving } of this.decisions.values()) {
      // A folder that cannot be written should show now, and not after hours of work.
      if (!saved) new Draft(saving!.directory, saving!.kind).discard();
      else sweep(saved.directory);
    }
    return made;
  }

  get needsVerifying(): boolean {
    return this.unchecked().length > 0;
  }

  /** Reads all that the latest plan resumes from. False if it has to be planned again. */
  async verify(pace: () => Promise<void> | undefined): Promise<boolean> {
    for (const saved of this.unchecked()) {
      try {
        for (const segment of saved.segments) {
          readSegment(saved, segment);
          await pace();
        }
      } catch (error) {
        if (!isDamage(error)) throw error;
        this.checked.set(saved.folder, error.how);
        return false;
      }
      this.checked.set(saved.folder, undefined);
    }
    return true;
  }

  private unchecked(): Saved[] {
    return [...this.decisions.values()].flatMap(({ saved }) =>
      saved && !this.checked.has(saved.folder) ? [saved] : [],
    );
  }

  private decide(node: Node, given: string): ReturnType<Resume> {
    const directory = writing(given, () => realPlace(given));
    if ((this.users.get(directory) ?? node) !== node)
      throw overlap(directory, "another one there too");
    this.users.set(directory, node);
    const provenance = this.provenanceOf(node);
    const isKnown = "facts" in provenance;
    if (!isKnown) this.tell(directory, `is never reused: ${provenance.unknownBecause}`);
    const saved = isKnown ? this.find(directory, node, provenance.facts) : undefined;
    const kind = node.kind === "iterate" ? "rounds" : "flow";
    const digests = isKnown && !provenance.mayBeStale ? digestsOf(provenance.facts) : undefined;
    return { saved, saving: { directory, kind, provenance: digests } };
  }

  private provenanceOf(node: Node): Provenance {
    // Neither where it is kept nor how many rounds are to follow changes what a round gives.
    const graph = node.kind === "hold" ? node.parent : { ...node, times: 0, checkpoint: undefined };
    if (this.provenances.has(node)) return this.provenances.get(node)!;
    const provenance = provenanceOf(graph, this.filesOf);
    this.provenances.set(node, provenance);
    // Now, while captures are as the run found them, since a later try may need these.
    if ("facts" in provenance) provenance.earlier.forEach((other) => this.provenanceOf(other));
    return provenance;
  }

  private find(directory: string, node: Node, facts: readonly Fact[]): Saved | undefined {
    const again = (why: string): undefined =>
      void this.tell(directory, `is computed again: ${why}`);
    let manifest: Manifest | undefined;
    try {
      manifest = readManifest(directory);
    } catch (error) {
      if (isDamage(error)) return again(`it is damaged: ${error.how}`);
      throw error;
    }
    if (!manifest || !isRecomputable(manifest.kind)) return undefined;
    const { folder, segments, state } = manifest;
    const damage = this.checked.get(folder);
    const objection = damage ? `it is damaged: ${damage}` : objectionTo(manifest, node, facts);
    if (objection) return again(objection);
    const rounds = node.kind === "iterate" ? (state as Saved["rounds"]) : undefined;
    return { directory, folder, segments, rounds, anyClass };
  }

  private tell(directory: string, what: string): void {
    if (this.told.has(directory)) return;
    this.told.add(directory);
    this.notify(`the checkpoint in ${displayPath(directory)} ${what}`);
  }
}
