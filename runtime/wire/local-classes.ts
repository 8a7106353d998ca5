import { isTransparent } from "./transparent-class.js";
import type { ClassTable } from "./values.js";

/** In one thread, every rank has every class. */
export function localClasses(): ClassTable {
  const prototypes: object[] = [];
  return {
    idOf(prototype) {
      if (!isTransparent(prototype)) return undefined;
      if (!prototypes.includes(prototype)) prototypes.push(prototype);
      return String(prototypes.indexOf(prototype));
    },
    prototypeOf: (id) => prototypes[Number(id)],
  };
}
