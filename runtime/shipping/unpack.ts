// Code is made in three steps, which between them untie every cycle: functions first, with no
// captures; then the data, and the functions are given it; then classes and recipes, in the order
// in which the driver made them.
import { isMainThread } from "node:worker_threads";
import type { Relink } from "../../src/handler-table.js";
import { Handler } from "../../src/handler.js";
import { RunError } from "../run-error.js";
import { unpackValues } from "../wire/values.js";
import type { CapturedData } from "./changes.js";
import { adoptClass, missingClasses, projectClasses } from "./classes.js";
import { flowPartAt, HANDLER_CLASS } from "./flows.js";
import { linksOf, loadImports, loadTable } from "./load-table.js";
import { compareState } from "./module-state.js";
import { type Constructor, isObject, type Site } from "./origin.js";
import { type CodeNode, type Manifest, openParcel, type SiteAddress, type Span } from "./parcel.js";
import { current, Pending } from "./pending.js";
import { perform, remember } from "./recipes.js";
import { registry } from "./registry.js";

export type Place = "driver" | "rank";
type Node<Kind> = Extract<CodeNode, { kind: Kind }>;

const define = (target: object, members: unknown): void => {
  for (const [name, value] of Object.entries(members as object)) {
    if (value instanceof Pending) continue;
    const isNew = !Object.hasOwn(target, name);
    const flags = isNew ? { writable: true, enumerable: true, configurable: true } : {};
    Object.defineProperty(target, name, { value, ...flags });
  }
};

class ParcelReader {
  private readonly code: unknown[] = [];
  private values: unknown[] = [];
  private readonly afterData: Array<() => void> = [];
  private readonly pendingClasses = new Map<string, Pending>();

  constructor(
    private readonly manifest: Manifest,
    private readonly tables: ReadonlyArray<readonly Site[]>,
    private readonly place: Place,
  ) {}

  async read(graph: Uint8Array): Promise<unknown[]> {
    const { nodes, handlers, state } = this.manifest;
    const isHere = (node: CodeNode): boolean =>
      node.kind === "recipe" || (node.kind === "class" && registry.declaredClasses.has(node.id));
    await loadImports(nodes.filter((node) => !isHere(node)).map((node) => this.site(node.site)));
    if (this.place === "rank") compareState(state);
    for (const node of nodes) this.code.push(this.begin(node));
    this.values = unpackValues(graph, {
      classes: {
        ...projectClasses,
        prototypeOf: (id) =>
          id === HANDLER_CLASS ? Handler.prototype : projectClasses.prototypeOf(id),
      },
      resolve: (reference, holder) => {
        if (reference < 0) return flowPartAt(reference, this.place === "driver");
        const code = this.code[reference];
        if (holder && code instanceof Pending) code.holders.add(holder);
        return code;
      },
      adopt: (id, instance) => this.pendingClasses.get(id)?.instances.push(instance) !== undefined,
    });
    for (const step of this.afterData) step();
    await this.makePending();
    return handlers.map(({ node, value, mark }) => {
      const handler = current(node === undefined ? this.values[value ?? -1] : this.code[node]);
      if (mark && isObject(handler)) registry.marks.set(handler, this.site(mark));
      return handler;
    });
  }

  /** After `read`. */
  changeable(): unknown[] {
    return this.manifest.changeable.map((at) => this.values[at]);
  }

  /** After `read`. */
  *captures(): Iterable<readonly [name: string, value: unknown]> {
    for (const node of this.manifest.nodes) {
      if (node.kind !== "closure" && node.kind !== "class") continue;
      const { location, captures } = this.site(node.site);
      for (const [at, value] of this.span(node.captures).entries()) {
        yield [`${location}: the captured ${captures[at]}`, current(value)];
      }
    }
  }

  private site([table, entry]: SiteAddress): Site {
    return this.tables[table][entry];
  }

  private span([first, count]: Span): unknown[] {
    return this.values.slice(first, first + count);
  }

  private begin(node: CodeNode): unknown {
    const site = this.site(node.site);
    switch (node.kind) {
      case "constant": {
        const value = site.make!(undefined, ...linksOf(site));
        if (isObject(value) && !registry.originOf(value)) {
          registry.origins.set(value, { kind: "constant", site });
        }
        return value;
      }
      case "closure":
        return this.closure(site, node);
      case "class": {
        const declared = registry.declaredClasses.get(node.id);
        if (declared) {
          if (this.place === "rank") compareState(node.state);
          return declared.value;
        }
        if (this.place === "rank")
          compareState(node.state.filter(({ key }) => key !== site.table.key));
        this.pendingClasses.set(node.id, new Pending());
        return this.pendingClasses.get(node.id);
      }
      case "recipe": {
        const isKept = this.place === "driver" && node.perRank;
        return (isKept && registry.built.get(node.serial)?.deref()) || new Pending();
      }
    }
  }

  private closure(site: Site, node: Node<"closure">): object {
    let relink: Relink | undefined;
    let captures: unknown[] = [];
    const value = site.make!((given) => (relink = given), ...linksOf(site)) as object;
    new registry.Stamp(value, site, () => captures);
    this.afterData.push(() => {
      const properties = node.properties === undefined ? {} : this.values[node.properties];
      const awaited = [...this.span(node.captures), ...Object.values(properties as object)];
      this.keepUpToDate(awaited, () => {
        captures = this.span(node.captures).map(current);
        relink?.(...captures);
        define(value, properties);
      });
    });
    return value;
  }

  private keepUpToDate(awaited: readonly unknown[], update: () => void): void {
    update();
    for (const value of awaited) if (value instanceof Pending) value.listeners.push(update);
  }

  private async makePending(): Promise<void> {
    const waiting = this.manifest.nodes.flatMap((node, at) => {
      const pending = this.code[at];
      return pending instanceof Pending && "serial" in node ? [{ node, pending }] : [];
    });
    for (const { node, pending } of waiting.sort((a, b) => a.node.serial - b.node.serial)) {
      const site = this.site(node.site);
      try {
        if (node.kind === "class") pending.fulfil(this.class(site, node));
        else {
          const inputs = this.span(node.inputs).map(current);
          const result = perform(node.operation, inputs);
          const settled = node.operation === "await" ? await result : result;
          pending.fulfil(remember(site, node.operation, inputs, settled));
        }
      } catch (cause) {
        const reason = cause instanceof Error ? cause.message : String(cause);
        const message = `${site.location}: making this value again for a rank failed: ${reason}`;
        throw new RunError("CANNOT_LOAD", message, { cause });
      }
    }
  }

  private class(site: Site, node: Node<"class">): Constructor {
    let relink: Relink | undefined;
    const captures = (): unknown[] => this.span(node.captures).map(current);
    const free = [...linksOf(site), ...captures()];
    const value = site.make!((given) => (relink = given), ...free) as Constructor;
    adoptClass(site, value, captures, node.id);
    const [statics, methods] = this.span([node.members, 2]) as object[];
    const awaited = [this.span(node.captures), Object.values(statics), Object.values(methods)];
    this.keepUpToDate(awaited.flat(), () => {
      relink?.(...captures());
      define(value, statics);
      define(value.prototype, methods);
    });
    return value;
  }
}

/** Handlers see the script's arguments anywhere, and in its threads its environment as well. */
function followDriver({ argv, env }: Manifest): void {
  process.argv = [...argv];
  if (isMainThread) return;
  for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name];
  Object.assign(process.env, env);
}

/** Makes the values that `packHandlers` was given, in the same order. */
export async function unpackHandlers(
  parcel: Uint8Array,
  place: Place,
  captured?: CapturedData,
): Promise<unknown[]> {
  const { manifest, graph } = openParcel(parcel);
  if (place === "rank") followDriver(manifest);
  for (const [id, reason] of manifest.missingClasses) missingClasses.set(id, reason);
  const tables = await Promise.all(manifest.tables.map(loadTable));
  const reader = new ParcelReader(manifest, tables, place);
  const handlers = await reader.read(graph);
  captured?.watch(reader.captures(), reader.changeable());
  return handlers;
}
