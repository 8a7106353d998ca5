// What the parts of a plan are called, in text and in diagrams.
import { type Handler, handlersIn } from "../handler.js";
import { describeHandler } from "../remote.js";
import { eitherUse, type Summary, unused, type Use } from "../summary.js";
import type { Input, Op, Plan, Result, Store, StoreId } from "./plan.js";

/** Its role and, once compiled, where it is written and what it captures. */
export function handlerLabel({ role, code, builtIn }: Handler): string {
  if (builtIn) return `built-in ${role}`;
  const info = describeHandler(code);
  if (!info) return `${role} (not compiled)`;
  const captures = info.captures.length > 0 ? `, captures ${info.captures.join(", ")}` : "";
  return `${role} at ${info.location}${captures}`;
}

function pathsOf(use: Use, prefix = ""): string[] {
  if (use === "all") return [prefix || "all"];
  return use.flatMap(([name, inner]) => pathsOf(inner, prefix ? `${prefix}.${name}` : name));
}

/** Adds what the compiler proved, which decides the fast paths that the handler gets. */
export function summarisedLabel(handler: Handler): string {
  const { summary, code } = handler;
  if (handler.builtIn || typeof code !== "function" || !describeHandler(code))
    return handlerLabel(handler);
  const { uses, pure, shape, adds }: Summary = summary ?? { uses: ["all"] };
  const facts = [
    `reads ${pathsOf(adds?.use ?? uses.reduce(eitherUse, unused)).join(", ") || "nothing"}`,
    ...(adds ? [`adds ${adds.names.join(", ")}`] : []),
    pure ? "pure" : "not known to be pure",
    ...(shape === undefined
      ? []
      : [`gives ${typeof shape === "number" ? `an array of ${shape}` : `{${shape.join(", ")}}`}`]),
  ];
  return `${handlerLabel(handler)} [${facts.join("; ")}]`;
}

export function storeLabel(plan: Plan, id: StoreId): string {
  return `${storeName(plan.stores[id])} #${id + 1}`;
}

function storeName(store: Store): string {
  if (store.kind === "top") return `top ${store.k}`;
  if (store.kind === "sort" && store.limit) return `sort for the first ${store.limit}`;
  if (store.kind === "write") {
    return `${store.output.format} files in ${JSON.stringify(store.output.directory)}`;
  }
  if (store.kind !== "hold") return store.kind;
  if (store.limit !== undefined) return `first ${store.limit}`;
  if (store.checkpoint) return `checkpoint in ${JSON.stringify(store.checkpoint)}`;
  return store.cache ? "cache" : store.balance ? "repartition" : "hold";
}

export function inputLabel(plan: Plan, input: Input): string {
  switch (input.kind) {
    case "files": {
      const paths = input.source.paths.map((path) => JSON.stringify(path)).join(", ");
      const separator = input.splitOn ?? input.piecesOn;
      const pieces = separator ? `, split on ${JSON.stringify(separator)}` : "";
      const words = input.tokeniser ? `, ${handlerLabel(input.tokeniser)} once for each token` : "";
      return `${input.source.format} of ${paths}${pieces}${words}${input.regroups ? ", equal words together" : ""}`;
    }
    case "items":
      return `${input.items.value.length ?? "lazily read"} items from the driver`;
    case "range":
      return `range ${input.start} to ${input.end}`;
    case "local":
      return `each rank's share of a ${input.read.role}`;
    case "saved":
      return `items of the checkpoint in ${JSON.stringify(input.saved.directory)}`;
    case "cached":
      return "items cached by an earlier run";
    case "store":
      return storeLabel(plan, input.store);
  }
}

const movements: Record<Store["kind"], string> = {
  aggregate: "combine locally, async to each key's owner:",
  groups: "async to each key's owner:",
  lookup: "async to every rank if small, else to each key's owner:",
  sort: "sample, async to each range's owner:",
  hold: "keep on this rank:",
  components: "contract locally, async to each vertex's owner:",
  top: "keep the best, send to rank 0:",
  write: "write from this rank:",
  returned: "send to rank 0:",
  collect: "async to rank 0:",
  stream: "async to rank 0:",
};

export function resultLabel(plan: Plan, result: Result): string {
  if (result.kind !== "all") return storeLabel(plan, result.store);
  const parts = result.parts.map(
    (part, at) => (result.names ? `${result.names[at]}: ` : "") + resultLabel(plan, part),
  );
  return `(${parts.join(", ")})`;
}

/** A heading, and a line for each handler that the heading does not name. */
export function opLabel(
  plan: Plan,
  op: Op,
  label = handlerLabel,
): [heading: string, ...handlers: string[]] {
  switch (op.kind) {
    case "into": {
      const store = plan.stores[op.store];
      const handlers = [...handlersIn(op), ...handlersIn(store)].map((handler) => label(handler));
      return [`${movements[store.kind]} ${storeLabel(plan, op.store)}`, ...handlers];
    }
    case "probe": {
      const heading = `${op.mode} join: look up in ${storeLabel(plan, op.store)}, async if it is partitioned`;
      return [heading, label(op.key)];
    }
    case "side":
      return [`pair with ${resultLabel(plan, op.result)}, broadcast`];
    case "sample":
      return [`sample ${op.fraction}, seed ${op.seed}`];
    case "index":
      return ["pair with index"];
    default:
      if (op.byToken) return [`${label(op.f)} once for each token, equal words together`];
      return [op.f.builtIn ? `${op.kind} ${handlerLabel(op.f)}` : label(op.f)];
  }
}
