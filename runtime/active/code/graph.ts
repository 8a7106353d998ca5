// Any value that a message can hold: data, handles and functions, with cycles. The data goes through
// the wire's packer, and refers by number to a list of nodes for all that is not data.
import { RunError } from "../../run-error.js";
import { localFingerprint } from "../../shipping/fingerprint.js";
import { type Environment, isObject, type Operation, type Recipe } from "../../shipping/origin.js";
import { perform, remember, ResultOf } from "../../shipping/recipes.js";
import { registry } from "../../shipping/registry.js";
import { type ClassTable, packValues, unpackValues } from "../../wire/values.js";
import { type Address, CONTAINER_REMEDY, Handle, type Roster } from "../roster.js";
import type { Commons } from "./commons.js";
import { linked, makeShell, siteOf } from "./sites.js";
import type { Uncompiled } from "./uncompiled.js";

type GraphNode =
  | ["handle", address: Address]
  | ["common", number: number]
  | ["uncompiled", ticket: number]
  | ["constant", site: string]
  /** Its captures, and then its own properties, are the graph's values from `first` on. */
  | ["closure", site: string, first: number]
  | ["recipe", site: string, operation: Operation, inputs: string];

/** What one rank knows that a graph may refer to. */
export interface Surroundings {
  readonly roster: Roster;
  readonly classes: ClassTable;
  readonly commons: Commons;
  readonly uncompiled: Uncompiled | undefined;
}

/** A packed value. */
export interface Graph {
  readonly nodes: string;
  readonly bytes: Uint8Array;
}

/** A graph as one string. */
export function textOf({ nodes, bytes }: Graph): string {
  return `${nodes}\n${Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1")}`;
}

/** The inverse of `textOf`. */
export function graphOf(text: string): Graph {
  const end = text.indexOf("\n");
  return { nodes: text.slice(0, end), bytes: Buffer.from(text.slice(end + 1), "latin1") };
}

/** Marks a capture that every rank has. The same object elsewhere in a message is copied. */
export class Common {
  constructor(readonly number: number) {}
}

const functionRemedy =
  "The compiler could not see where it was made. Wrap it in remote(…) there, declare the " +
  "parameter that brings it as Remote<…>, or keep it on this rank with comm.callback.";

/** Packs one value, and notes what would make the result out of date. */
export class GraphWriter {
  /** How many shared objects the receiver must have created. */
  needs = 0;
  /** False if it holds data, which may change unseen. */
  steady = true;
  /** Every function's captures as they were. */
  readonly captured: Array<readonly [Environment, readonly unknown[]]> = [];
  private readonly openRecipes = new Set<Recipe>();

  constructor(private readonly around: Surroundings) {}

  write(value: unknown, name: string): Graph {
    const nodes: GraphNode[] = [];
    const numbers = new Map<object, number>();
    const values: Array<readonly [string, unknown]> = [[name, value]];
    const refer = (object: object): number | undefined => {
      if (numbers.has(object)) return numbers.get(object);
      const node = this.nodeOf(object, values);
      if (node) numbers.set(object, nodes.push(node) - 1);
      else this.steady = false;
      return numbers.get(object);
    };
    const bytes = packValues(values, { refer, classes: this.around.classes, functionRemedy });
    return { nodes: JSON.stringify(nodes), bytes };
  }

  private nodeOf(value: object, values: Array<readonly [string, unknown]>): GraphNode | undefined {
    const { commons, uncompiled } = this.around;
    if (value instanceof Handle) {
      const address = value.address();
      this.needs = Math.max(this.needs, address[0] + 1);
      return ["handle", address];
    }
    if (value instanceof Common) return ["common", value.number];
    if (value instanceof ResultOf) return this.recipe(value.recipe);
    if (uncompiled) {
      this.steady = false;
      return typeof value === "function" ? ["uncompiled", uncompiled.lend(value)] : undefined;
    }
    const origin = registry.originOf(value);
    if (!origin) return undefined;
    const isData = origin.kind === "recipe" && origin.resultThen !== undefined;
    if (isData && origin.resultThen !== localFingerprint([value])) return undefined;
    const number = commons.numberOf(value);
    if (number !== undefined) return ["common", number];
    const { id, location, captures } = origin.site;
    switch (origin.kind) {
      case "constant":
        return ["constant", id];
      case "recipe":
        this.steady &&= !isData;
        return this.recipe(origin);
      case "class":
        throw new RunError(
          "CANNOT_SEND",
          `${location}: a message holds this class, but each rank declared its own. Declare it ` +
            "outside the spmd body, at the top of a module.",
        );
      case "closure": {
        const first = values.length;
        const now = origin.environment();
        this.captured.push([origin.environment, now]);
        now.forEach((capture, at) => {
          const common = isObject(capture) ? commons.numberOf(capture) : undefined;
          const sent = common === undefined ? capture : new Common(common);
          values.push([`${location}: the captured ${captures[at]}`, sent]);
        });
        const properties = Object.keys(value).length > 0 ? { ...value } : undefined;
        values.push([`${location}: the function`, properties]);
        return ["closure", id, first];
      }
    }
  }

  private recipe(recipe: Recipe): GraphNode {
    const { site, operation, inputs } = recipe;
    const refuse = (why: string): never => {
      throw new RunError(
        "CANNOT_SEND",
        `${site.location}: a message holds the result of this call, which the receiver cannot ` +
          `make again because ${why}. Make the call outside the spmd body, or keep its result ` +
          "in a perRank value.",
      );
    };
    if (operation === "await") refuse("it is awaited");
    if (this.openRecipes.has(recipe)) refuse("its arguments refer to its result");
    if (operation !== "get" && localFingerprint(inputs) !== recipe.inputsThen) {
      refuse("its arguments have changed since");
    }
    this.openRecipes.add(recipe);
    const { steady } = this;
    const text = textOf(this.write(inputs, `${site.location}: the call`));
    // The list of inputs is data, but it is ours and never changes.
    const isFixed = (input: unknown): boolean => !isObject(input) || !!registry.originOf(input);
    const holdsData = this.captured.some(([, values]) => !values.every(isFixed));
    this.steady = steady && inputs.every(isFixed) && !holdsData;
    this.openRecipes.delete(recipe);
    return ["recipe", site.id, operation, text];
  }
}

function handleAt(roster: Roster, address: Address): Handle {
  const handle = roster.resolve(address);
  if (handle) return handle;
  throw new RunError(
    "CONTAINER_MISMATCH",
    `A value refers to a container that its receiver has not created. ${CONTAINER_REMEDY}`,
  );
}

/** Functions are made first and given their captures last, which unties every cycle. */
export function readGraph({ nodes, bytes }: Graph, around: Surroundings): unknown {
  const afterData: Array<(values: unknown[]) => void> = [];
  const make = (node: GraphNode): unknown => {
    switch (node[0]) {
      case "handle":
        return handleAt(around.roster, node[1]);
      case "common":
        return around.commons.at(node[1]);
      case "uncompiled":
        return around.uncompiled!.take(node[1]);
      case "constant": {
        const { site, links } = linked(node[1]);
        const value = site.make!(undefined, ...links) as object;
        if (!registry.originOf(value)) registry.origins.set(value, { kind: "constant", site });
        return value;
      }
      case "recipe": {
        const inputs = readGraph(graphOf(node[3]), around) as unknown[];
        return remember(siteOf(node[1]), node[2], inputs, perform(node[2], inputs));
      }
      case "closure": {
        const ready = linked(node[1]);
        const [value, give] = makeShell(ready);
        const end = node[2] + ready.site.captures.length;
        afterData.push((values) => {
          give(values.slice(node[2], end));
          Object.assign(value, values[end]);
        });
        return value;
      }
    }
  };
  const made = (JSON.parse(nodes) as GraphNode[]).map(make);
  const values = unpackValues(bytes, { classes: around.classes, resolve: (at) => made[at] });
  for (const step of afterData) step(values);
  return values[0];
}
