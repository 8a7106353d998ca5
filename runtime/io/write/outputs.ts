// The driver's side of a run's writers: checked before any work, and published after all of it.
import { resolve } from "node:path";
import type { FileSource } from "../../../src/file-source.js";
import type { Output } from "../../../src/operators/write-options.js";
import type { Plan, StoreId } from "../../../src/plan/plan.js";
import { RunError } from "../../run-error.js";
import { displayPath } from "../files/file-errors.js";
import type { TextPlan } from "../files/plan.js";
import type { InputPlan } from "../input.js";
import { watchScratch } from "../rows/bad-rows-scratch.js";
import { onDisk } from "./errors.js";
import { Staging, sweepBeside } from "./staging.js";
import { checkTarget, isWithin, realPlace } from "./target.js";

/** What ranks need to know of an output. Both paths are absolute. */
export interface OutputPlace {
  readonly directory: string;
  readonly staging: string;
}

interface Target {
  readonly store: StoreId;
  readonly directory: string;
  /** `directory` with links followed. */
  readonly place: string;
  readonly overwrite: boolean;
}

function targetOf(store: StoreId, output: Output): Target {
  const directory = resolve(output.directory);
  const place = onDisk(directory, () => realPlace(directory));
  return { store, directory, place, overwrite: output.options.overwrite ?? false };
}

function checkApart(targets: readonly Target[], inputs: ReadonlyMap<FileSource, InputPlan>): void {
  const read = [...inputs.values()].flatMap(({ files }) => files.map(realPlace));
  const lists = [...inputs.keys()].flatMap(({ options: { badRows } }) =>
    typeof badRows === "object" ? [realPlace(badRows.writeTo)] : [],
  );
  for (const target of targets) {
    const name = displayPath(target.directory);
    const input = read.find((path) => isWithin(path, target.place));
    if (input !== undefined) {
      throw new RunError(
        "OUTPUT_IS_INPUT",
        `This run reads ${displayPath(input)}, so it cannot write to ${name}, even with overwrite. ` +
          "Write to another directory.",
      );
    }
    const others = targets.filter((other) => other !== target).map(({ place }) => place);
    const other = [...others, ...lists].find((path) => isWithin(path, target.place));
    if (other !== undefined) {
      throw new RunError(
        "OUTPUTS_OVERLAP",
        `This run writes to ${name} and also to ${displayPath(other)}. Give each a place of its own.`,
      );
    }
  }
}

export class Outputs {
  readonly places = new Map<StoreId, OutputPlace>();
  private readonly targets: readonly Target[];
  private readonly stagings: Staging[] = [];
  private readonly scratches: Array<() => void> = [];

  /** After this, `discard` must be called. */
  constructor(plan: Plan, inputs: ReadonlyMap<FileSource, InputPlan>) {
    this.targets = plan.stores.flatMap((store, id) =>
      store.kind === "write" ? [targetOf(id, store.output)] : [],
    );
    if (this.targets.length > 0)
      onDisk(this.targets[0].directory, () => checkApart(this.targets, inputs));
    this.each(({ place }) => sweepBeside(place));
    this.each(({ place, overwrite }) => checkTarget(place, overwrite));
    for (const { badRowsPath, badRowsScratch } of inputs.values() as Iterable<TextPlan>) {
      if (badRowsPath) this.scratches.push(watchScratch(badRowsPath, badRowsScratch!));
    }
    try {
      this.each(({ store, directory, place }) => {
        const staging = new Staging(place);
        this.stagings.push(staging);
        this.places.set(store, { directory, staging: staging.path });
      });
    } catch (error) {
      this.discard();
      throw error;
    }
  }

  /** Whether `discard` has anything to do. */
  get hasFiles(): boolean {
    return this.stagings.length + this.scratches.length > 0;
  }

  /** All outputs or none. The places are checked again, since the run may have taken hours. */
  publish(): void {
    this.each(({ place, overwrite }) => checkTarget(place, overwrite));
    let published = 0;
    try {
      this.each((_, at) => {
        this.stagings[at].publish();
        published++;
      });
    } catch (error) {
      this.each((_, at) => at < published && this.stagings[at].withdraw());
      throw error;
    }
  }

  discard(): void {
    for (const staging of this.stagings) staging.discard();
    for (const remove of this.scratches.splice(0)) remove();
  }

  private each(work: (target: Target, at: number) => unknown): void {
    this.targets.forEach((target, at) => onDisk(target.directory, () => work(target, at)));
  }
}
