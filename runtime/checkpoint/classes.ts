// Names for the project's classes that still hold when lines move or a method is edited.
import { RunError } from "../run-error.js";
import type { ClassOrigin } from "../shipping/origin.js";
import { registry } from "../shipping/registry.js";

/** The module, the name, and the id that tells apart two of one name. */
export type ClassName = readonly [module: string, name: string, id: string];

export function nameOfClass(prototype: object): ClassName {
  const { site, value } = registry.classByPrototype.get(prototype)!;
  return [site.table.key, value.name, site.id];
}

export function prototypeNamed([module, name, id]: ClassName): object {
  // A class that its own module declared here is the one that `instanceof` tests for.
  const known = [
    ...registry.declaredClasses.values(),
    ...registry.latestClasses.values(),
    ...[...registry.rebuiltClasses.values()].reverse(),
  ].filter(({ site, value }) => site.table.key === module && value.name === name);
  const isAlone = new Set(known.map(({ site }) => site.id)).size === 1;
  const origin: ClassOrigin | undefined =
    known.find(({ site }) => site.id === id) ?? (isAlone ? known[0] : undefined);
  if (origin) return origin.value.prototype;
  throw new RunError(
    "CHECKPOINT_MISMATCH",
    `A checkpoint holds an instance of ${name} from ${module}, and this rank has no such class. ` +
      "Use the class in the code that restores it, or store plain data.",
  );
}
