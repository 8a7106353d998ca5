// What V8 lets this thread's heap hold, and a way to make it give memory back.
const v8 = (): typeof import("node:v8") => process.getBuiltinModule("node:v8");

let limit: number | undefined;

function configuredMegabytes(): number | undefined {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(" ");
  const given = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1);
  return given && Number(given[1]);
}

/** The bytes of lasting objects past which V8 ends the process. Its own figure counts the nursery too. */
export function heapLimit(): number {
  return (limit ??= Math.min(
    0.95 * v8().getHeapStatistics().heap_size_limit,
    (configuredMegabytes() || Infinity) * 2 ** 20,
  ));
}

/** Counts garbage too. */
export const heapUsed = (): number => v8().getHeapStatistics().used_heap_size;

let collector = globalThis.gc as (() => void) | undefined;

/**
 * V8 frees a dead buffer only when it collects, and lets tens of megabytes of them gather first.
 * The flag is on only for as long as it takes to get the function, so no other context gains it.
 */
export function collectGarbage(): void {
  if (!collector) {
    v8().setFlagsFromString("--expose-gc");
    collector = process.getBuiltinModule("node:vm").runInNewContext("globalThis.gc") as () => void;
    v8().setFlagsFromString("--no-expose-gc");
  }
  collector?.();
}
