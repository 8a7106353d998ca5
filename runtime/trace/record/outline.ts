// What a trace calls the parts of a plan.
import type { Handler } from "../../../src/handler.js";
import { inputLabel, storeLabel } from "../../../src/plan/labels.js";
import type { Op, Phase, Plan, Route, Spmd } from "../../../src/plan/plan.js";
import type { Context } from "../../execute/context.js";
import { displayPath } from "../../io/files/file-errors.js";
import type { TextSplit } from "../../io/files/plan.js";
import type { Engine } from "../../tracer.js";
import type { StageRecord, Step } from "./record.js";
import { shortened } from "./user-events.js";

const INPUT_LENGTH = 300;

export const located = (role: string, location: string | undefined): string =>
  location ? `${role} at ${location.startsWith("/") ? displayPath(location) : location}` : role;

const nameOf = ({ role, location, builtIn }: Handler): string =>
  builtIn ? `built-in ${role}` : located(role, location);

/** Whether what follows it runs in another loop. */
const relays = (op: Op): boolean =>
  ["probe", "mapAsync", "mapPartitions"].includes(op.kind) || "byToken" in op;

function describe(
  { handlersIn }: Engine,
  plan: Plan,
  op: Op,
): Pick<Step, "name" | "handlers" | "store"> {
  if (op.kind === "into" || op.kind === "probe") {
    const store = storeLabel(plan, op.store);
    const held = op.kind === "into" ? handlersIn(plan.stores[op.store]) : [];
    const handlers = [...handlersIn(op), ...held].map(nameOf);
    return {
      name: `${op.kind === "into" ? "into" : `${op.mode} join with`} ${store}`,
      handlers,
      store,
    };
  }
  const plain = { side: "pair with a side input", index: "pair with index", sample: "sample" };
  return { name: "f" in op ? nameOf(op.f) : plain[op.kind], handlers: [], store: undefined };
}

/** In the order of `Step`s. */
export const routesIn = (routes: readonly Route[]): Route[] =>
  routes.flatMap((route) => [route, ...routesIn(route.next)]);

function stepsOf(engine: Engine, plan: Plan, phase: Phase): Step[] {
  const all = routesIn(phase.routes);
  const described = all.map(({ op }) => describe(engine, plan, op));
  const steps: Step[] = [];
  const fusedIn = (routes: readonly Route[]): Route[] =>
    routes.flatMap((route) => [route, ...(relays(route.op) ? [] : fusedIn(route.next))]);
  function loopOf(routes: readonly Route[]): string {
    const names = fusedIn(routes).map((route) => {
      const { name, handlers } = described[all.indexOf(route)];
      return handlers.length > 0 ? `${name} (${handlers[0]})` : name;
    });
    const name = (names.length > 4 ? [...names.slice(0, 3), "…", names.at(-1)] : names).join(" → ");
    return steps.some(({ loop }) => loop === name) ? `${name}, ${steps.length}` : name;
  }
  function walk(routes: readonly Route[], parent: number, loop: string): void {
    for (const { op, next } of routes) {
      const at = steps.length;
      steps.push({ ...described[at], parent, loop, rows: 0, micros: 0, ownMicros: 0 });
      walk(next, at, relays(op) ? loopOf(next) : loop);
    }
  }
  walk(phase.routes, -1, loopOf(phase.routes));
  return steps;
}

function inputOf(plan: Plan, { input }: Phase): string {
  // Only the driver has the items, and all ranks must find the same words.
  if (input.kind === "items") return "items from the driver";
  if (input.kind !== "files") return inputLabel(plan, input);
  const paths = input.source.paths.map((path) => (path.startsWith("/") ? displayPath(path) : path));
  const label = inputLabel(plan, { ...input, source: { ...input.source, paths } });
  return shortened(label, INPUT_LENGTH);
}

/** A stage that has not run yet. */
export function outlineOf(engine: Engine, plan: Plan, stage: Phase | Spmd): StageRecord {
  const isBody = stage.kind === "spmd";
  return {
    kind: stage.kind,
    input: isBody ? located("spmd body", stage.body.location) : inputOf(plan, stage),
    fromStore: !isBody && stage.input.kind === "store",
    steps: isBody ? [] : stepsOf(engine, plan, stage),
    runs: 0,
    began: 0,
    rows: 0,
    bytesRead: 0,
    bytesSpilled: 0,
    sent: {},
    slowestPart: undefined,
  };
}

export interface Split {
  /** Worked out only for the slowest. */
  readonly name: () => string;
  readonly bytes: number;
}

/** Undefined unless the phase reads files. */
export function splitOf(
  { inputs, dry }: Context,
  { input }: Phase,
  index: number,
): Split | undefined {
  if (input.kind !== "files" || dry) return undefined;
  const { files, splits } = inputs.get(input.source)!;
  const { first, last, start, bytes } = splits[index] as TextSplit;
  const extent =
    last > first ? ` and ${last - first} more` : start > 0 ? ` from byte ${start}` : "";
  return { name: () => displayPath(files[first]) + extent, bytes };
}
