// All that a flow's items depend on, as digests that a later run can compare with its own.
import { statSync } from "node:fs";
import type { FileSource } from "../../src/file-source.js";
import type { Node } from "../../src/flow.js";
import { DriverOnly, Handler } from "../../src/handler.js";
import type { Items } from "../../src/items.js";
import { displayPath } from "../io/files/file-errors.js";
import { launcher } from "../launcher.js";
import { isShippable, projectClasses } from "../shipping/index.js";
import { packValue } from "../wire/values.js";
import { digest } from "./digest.js";
import { type Fact, handlerFacts } from "./handler-facts.js";

export type Provenance =
  | {
      readonly facts: readonly Fact[];
      /** It reads a cache, whose items may come from other inputs than those of today. */
      readonly mayBeStale: boolean;
      /** The checkpoints that it reads. */
      readonly earlier: readonly Node[];
    }
  | { readonly unknownBecause: string };

/** Past this, the files of a source share a digest. */
const FILES_NAMED = 256;
const ITEMS_AT_ONCE = 8192;

/** The time of the last change of status too, because a copy can be given any modification time. */
function stampOf(path: string): string {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return `${path} ${stats?.size} ${stats?.mtimeNs} ${stats?.ctimeNs}`;
}

function fileFacts({ paths }: FileSource, files: readonly string[], at: number): Fact[] {
  const given = paths.join(", ");
  const list = {
    name: `files ${at}`,
    digest: digest(files.join("\0")),
    words: `the list of files in ${given}`,
  };
  if (files.length > FILES_NAMED) {
    const stamps = digest(files.map(stampOf).join("\0"));
    return [list, { name: `inputs ${at}`, digest: stamps, words: `an input file in ${given}` }];
  }
  const each = files.map((path) => ({
    name: `input ${path}`,
    digest: digest(stampOf(path)),
    words: `the input ${displayPath(path)}`,
  }));
  return [list, ...each];
}

function itemsFact(items: Items, at: number): Fact {
  let sum = "";
  for (let from = 0; from < items.length!; from += ITEMS_AT_ONCE) {
    const some = items.slice(from, from + ITEMS_AT_ONCE);
    sum = digest(sum, packValue(some, { classes: projectClasses, name: "items" }));
  }
  return { name: `items ${at}`, digest: sum, words: "the items given to fromIterable" };
}

/** `graph` is a node, or plain data that leads to some. */
export function provenanceOf(
  graph: object,
  filesOf: (source: FileSource) => readonly string[],
): Provenance {
  const nodes = new Set<Node>();
  const handlers: Handler[] = [];
  const shape = packValue(graph, {
    refer(value) {
      if ((value as Node).is === "flow") nodes.add(value as Node);
      if (value instanceof Handler) return handlers.push(value);
      return value instanceof DriverOnly ? 0 : undefined;
    },
  });
  const users = [...new Set(handlers)].filter(({ builtIn }) => !builtIn);
  const uncompiled = users.find(({ code }) => !isShippable(code));
  if (uncompiled) {
    return {
      unknownBecause:
        `the ${uncompiled.role} handler was not compiled, so what it captures cannot be seen. ` +
        "Start the script with `npx rankflow run`",
    };
  }
  const lists = [...nodes].flatMap((node) => (node.kind === "items" ? [node.items.value] : []));
  if (!lists.every(Array.isArray)) {
    return {
      unknownBecause:
        "fromIterable was given an iterator, whose items cannot be compared. Give it an array",
    };
  }
  const roles = handlers.map((handler) => `${handler.role} ${users.indexOf(handler)}`);
  const sources = [...nodes].flatMap((node) => (node.kind === "files" ? [node.source] : []));
  if (launcher.cluster && sources.some(({ options }) => "perNode" in options && options.perNode)) {
    return { unknownBecause: "it reads each node's own files, which the driver cannot see" };
  }
  const facts = [
    {
      name: "pipeline",
      digest: digest(shape, roles.join()),
      words: "the pipeline's operators or options",
    },
    ...sources.flatMap((source, at) => fileFacts(source, filesOf(source), at)),
    ...lists.map(itemsFact),
    ...handlerFacts(users),
  ];
  const mayBeStale = [...nodes].some(
    (node) => node.kind === "hold" && node.options.cache?.value.parts,
  );
  const earlier = [...nodes].filter((node) =>
    node.kind === "hold" ? node.options.checkpoint : node.kind === "iterate" && node.checkpoint,
  );
  return { facts, mayBeStale, earlier };
}

export const digestsOf = (facts: readonly Fact[]): Record<string, string> =>
  Object.fromEntries(facts.map(({ name, digest }) => [name, digest]));

const CHANGES_NAMED = 3;

/** In words, or undefined if nothing has changed. */
export function changesSince(
  stored: Readonly<Record<string, string>>,
  facts: readonly Fact[],
): string | undefined {
  const changed = facts.filter(({ name, digest }) => stored[name] !== digest);
  if (changed.length === 0) {
    const now = digestsOf(facts);
    const isSame = Object.keys(stored).every((name) => Object.hasOwn(now, name));
    return isSame ? undefined : "the code that its handlers import changed";
  }
  // With another pipeline, the numbers in the other facts' names mean something else.
  const words =
    changed[0] === facts[0] ? [facts[0].words] : [...new Set(changed.map((f) => f.words))];
  const more = words.length > CHANGES_NAMED ? ` and ${words.length - CHANGES_NAMED} more` : "";
  return `${words.slice(0, CHANGES_NAMED).join(", ")}${more} changed`;
}
