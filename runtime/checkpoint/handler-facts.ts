// What decides a compiled handler's results: all that a rank would be sent to make it, and all that
// the rank would load.
import { basename, isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";
import type { Handler } from "../../src/handler.js";
import { packHandlers } from "../shipping/index.js";
import type { Site } from "../shipping/origin.js";
import { type CodeNode, openParcel } from "../shipping/parcel.js";
import { registry } from "../shipping/registry.js";
import { digest } from "./digest.js";
import { Modules, specifiersIn } from "./modules.js";

/** One thing that a checkpoint depends on. */
export interface Fact {
  readonly name: string;
  readonly digest: string;
  /** What a notice calls it. */
  readonly words: string;
}

const SURROUNDINGS = /\bprocess\s*\??\.\s*(argv|env)\b(?:\s*\??\.\s*(\w+)|\[["'](\w+)["']\])?/g;

/** Globals are no captures, and these two are how a script is usually given its settings. */
function surroundingsIn(text: string): Fact[] {
  return Array.from(text.matchAll(SURROUNDINGS), ([, which, dotted, quoted]) => {
    const variable = which === "env" ? (dotted ?? quoted) : undefined;
    const whole = which === "env" ? Object.entries(process.env).sort() : process.argv.slice(2);
    const value = variable === undefined ? whole : (process.env[variable] ?? null);
    const name = `process.${which}${variable === undefined ? "" : `.${variable}`}`;
    return { name, digest: digest(JSON.stringify(value)), words: name };
  });
}

function loadersOf({ table, links = [] }: Site): string[] {
  return [...table.effects, ...links.map(([index]) => index)].map((at) =>
    String(table.imports[at]),
  );
}

/** With no location, so that moving it changes nothing. An id stands for the text of one with no code. */
const codeOf = (site: Site): string =>
  JSON.stringify([
    String(site.make ?? site.id),
    loadersOf(site),
    site.links?.map((link) => link[1]),
  ]);

function shapeOf(node: CodeNode): unknown {
  if (node.kind === "recipe") return [node.operation, node.inputs];
  return node.kind === "constant" ? [] : node.captures;
}

function addImports(modules: Modules, site: Site): void {
  const { url } = site.table;
  const importer = isAbsolute(url) ? url : fileURLToPath(url);
  for (const specifier of specifiersIn(String(site.make))) modules.addImport(specifier, importer);
  for (const loader of loadersOf(site)) {
    const [specifier] = specifiersIn(loader);
    // A bundler has put the module in the table's own file.
    if (specifier === undefined) modules.addFile(importer);
    else modules.addImport(specifier, importer);
  }
}

export function handlerFacts(handlers: readonly Handler[]): Fact[] {
  const modules = new Modules();
  const variables: Fact[] = [];
  const own = handlers.flatMap(({ code, role, location }, at): Fact[] => {
    const { manifest, graph } = openParcel(packHandlers([code], []));
    const { tables, nodes } = manifest;
    const sites = nodes.map(({ site: [table, entry] }) => {
      return registry.tables.get(`${tables[table].key} ${tables[table].build}`)![entry];
    });
    for (const site of sites) addImports(modules, site);
    const states = [
      ...manifest.state,
      ...nodes.flatMap((n) => (n.kind === "class" ? n.state : [])),
    ];
    for (const { key, build, fingerprints } of states) {
      variables.push({ name: `module ${key}`, digest: build, words: `the imported module ${key}` });
      for (const [name, fingerprint] of fingerprints) {
        const words = `the value of ${name} in ${key}`;
        variables.push({ name: `variable ${key} ${name}`, digest: String(fingerprint), words });
      }
    }
    const handler = `the ${role} handler${location ? ` at ${location}` : ""}`;
    const captures = [...new Set(sites.flatMap((site) => site.captures))];
    const names = captures.length > 0 ? ` (${captures.join(", ")})` : "";
    const text = digest(...sites.map(codeOf), JSON.stringify(nodes.map(shapeOf)));
    return [
      { name: `handler ${at}`, digest: text, words: handler },
      { name: `captures ${at}`, digest: digest(graph), words: `what ${handler} captures${names}` },
      ...sites.flatMap((site) => surroundingsIn(String(site.make))),
    ];
  });
  const files = [...modules.files].flatMap(([path, text], at): Fact[] => [
    { name: `import ${at}`, digest: digest(text), words: `the imported code in ${basename(path)}` },
    ...surroundingsIn(text),
  ]);
  const packages = [...modules.packages].map(([name, contents]): Fact => {
    return { name: `package ${name}`, digest: digest(contents), words: `the package ${name}` };
  });
  return [...own, ...variables, ...packages, ...files];
}
