// An spmd body may capture a flow or a job, to run it there. Those are plain data but for their
// handlers, which are copied with their code, and two kinds of part that travel by reference.
import { builtIn } from "../../src/built-in.js";
import { DriverOnly, Handler } from "../../src/handler.js";
import { registry } from "./registry.js";

/** The class id of a flow's handlers. */
export const HANDLER_CLASS = "a handler of a flow";

const builtIns: readonly object[] = Object.values(builtIn);
const serials = new WeakMap<object, number>();

/** A negative reference for a built-in handler or a part that stays with the driver. */
export function referToFlowPart(value: object): number | undefined {
  if (value instanceof Handler) return value.builtIn && ~builtIns.indexOf(value);
  if (!(value instanceof DriverOnly)) return undefined;
  if (!serials.has(value)) {
    serials.set(value, registry.serial);
    registry.built.set(registry.serial++, new WeakRef(value));
  }
  return ~(builtIns.length + serials.get(value)!);
}

/** The inverse of `referToFlowPart`. */
export function flowPartAt(reference: number, isDriver: boolean): object {
  const kept = isDriver ? registry.built.get(~reference - builtIns.length)?.deref() : undefined;
  return builtIns[~reference] ?? kept ?? new DriverOnly(undefined);
}
