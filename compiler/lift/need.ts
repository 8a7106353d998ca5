// Lifting builds a graph and changes nothing. What is reachable from a module's sites is then
// either reported or emitted, which lets an attempt be looked at and dropped.
import type { ts } from "ts-morph";
import type { TableEntry } from "../../src/handler-table.js";
import type { Import } from "../analysis/bindings.js";
import type { DiagnosticCode } from "../diagnostic.js";

export interface Problem {
  readonly code: DiagnosticCode;
  readonly node: ts.Node;
  readonly message: string;
  readonly remedy: string;
  /** Asked last, because what is lifted later can settle it. */
  readonly isSettled?: () => boolean;
}

export interface Range {
  readonly start: number;
  readonly end: number;
}

/** Generated text, source text, or something that is known only when the table is laid out. */
export type Part = string | Range | { readonly indexOf: Entry } | { readonly environmentOf: Entry };

/** Replaces a range of the source. Its parts may include that range itself. */
export interface Splice extends Range {
  readonly parts: readonly Part[];
  /** Of two splices over one range, the higher layer is the outer. */
  readonly layer?: number;
  /** Left out of the copy of this entry in the handler module. */
  readonly owner?: Entry;
}

/** A variable of one of the project's modules, which ranks load for themselves. */
export interface Read {
  readonly file: ts.SourceFile;
  readonly name?: string;
}

export type Free =
  | { readonly name: string; readonly kind: "capture"; readonly read?: string }
  | { readonly name: string; readonly kind: "link"; readonly from: Import }
  /** Copied, unless imported code works on the same object. Then it must stay the same object. */
  | {
      readonly name: string;
      readonly kind: "imported data";
      readonly from: Import;
      readonly home: Read;
    };

/** A row of the handler table. */
export interface Entry {
  readonly node: ts.Node;
  readonly free: Free[];
  readonly facts: { -readonly [K in keyof TableEntry]?: TableEntry[K] };
  /** The statements of a function that makes the value. */
  code?: readonly Part[];
  /** Lead to the state that it depends on in modules that ranks load. */
  readonly imported: Need[];
}

export interface Edge {
  readonly need: Need;
  /** The step that a diagnostic shows. */
  readonly via?: { readonly node: ts.Node; readonly message: string };
  /** Dropped if it has problems: the runtime then refuses the value, should it turn up. */
  readonly isOptional?: boolean;
}

/** What it takes for some expression or declaration to travel. */
export class Need {
  readonly problems: Problem[] = [];
  readonly edges: Edge[] = [];
  readonly splices: Splice[] = [];
  readonly entries: Entry[] = [];
  readonly reads: Read[] = [];
  /** Statements for the top of the module. */
  readonly hoisted: Array<readonly Part[]> = [];

  require(need: Need, via?: Edge["via"]): void {
    this.edges.push({ need, via });
  }

  attempt(need: Need): void {
    this.edges.push({ need, isOptional: true });
  }

  entry(node: ts.Node, facts: Entry["facts"] = {}): Entry {
    const entry = { node, free: [], facts, imported: [] };
    this.entries.push(entry);
    return entry;
  }
}

export const rangeOf = (node: ts.Node): Range => ({ start: node.getStart(), end: node.end });

export function reachable(roots: Iterable<Need>, follows: (edge: Edge) => boolean): Set<Need> {
  const reached = new Set(roots);
  for (const need of reached) {
    for (const edge of need.edges)
      if (!reached.has(edge.need) && follows(edge)) reached.add(edge.need);
  }
  return reached;
}

export interface Finding {
  readonly problem: Problem;
  readonly chain: ReadonlyArray<NonNullable<Edge["via"]>>;
}

/** Each problem that `root` cannot do without, by the shortest chain. Skips and extends `seen`. */
export function findings(root: Need, seen = new Set<Need>()): Finding[] {
  const chains = new Map<Need, Finding["chain"]>([[root, []]]);
  const found: Finding[] = [];
  for (const [need, chain] of chains) {
    if (seen.has(need)) continue;
    seen.add(need);
    for (const problem of need.problems) if (!problem.isSettled?.()) found.push({ problem, chain });
    for (const { need: next, via, isOptional } of need.edges) {
      if (!isOptional && !chains.has(next)) chains.set(next, via ? [...chain, via] : chain);
    }
  }
  return found;
}
