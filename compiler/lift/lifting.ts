import { ts } from "ts-morph";
import type { Project } from "../project/project.js";
import { Need, type Part, rangeOf, type Splice } from "./need.js";

type Subject = ts.Node | ts.Symbol;

/** The state of lifting one module. */
export class Lifting {
  /** The variable that holds the module's table. No name in the source starts with it. */
  readonly table: string;
  /** Functions whose results are lifted from inside, and whose arguments at those calls are too. */
  readonly factories = new Set<ts.Node>();
  private readonly needs = new Map<string, Map<Subject, Need>>();

  constructor(
    readonly project: Project,
    readonly file: ts.SourceFile,
  ) {
    let table = "__rf";
    while (file.text.includes(table)) table += "$";
    this.table = table;
  }

  /** One need for each role and subject. It is known before it is filled, so cycles end. */
  once(role: string, subject: Subject, fill: (need: Need) => void): Need {
    if (!this.needs.has(role)) this.needs.set(role, new Map());
    const needs = this.needs.get(role)!;
    if (!needs.has(subject)) {
      needs.set(subject, new Need());
      fill(needs.get(subject)!);
    }
    return needs.get(subject)!;
  }

  /** Replaces an expression, which may be the shorthand for a property. */
  replace(node: ts.Node, parts: readonly Part[], layer = 0): Splice[] {
    const splice = { ...rangeOf(node), parts, layer };
    if (!ts.isShorthandPropertyAssignment(node.parent) || node.parent.name !== node)
      return [splice];
    return [splice, { ...rangeOf(node), parts: [`${node.getText()}: `, rangeOf(node)], layer: 9 }];
  }
}
