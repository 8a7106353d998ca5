// Builds the source of one fused loop. Nothing of the user's enters it but field names, as JSON
// strings: handlers and every other value are bound to generated names.
import type { Handler } from "../../src/handler.js";
import { isUnused } from "../../src/summary.js";
import type { HeldKeys, KeyWatch } from "../trace/recorder.js";
import { keysOf, literal, type Shape } from "../wire/shapes.js";
import { notANumber } from "./blame.js";
import { Facts, type RecordVariables, recordVariables, type WordVariables } from "./facts.js";
import { splittable } from "./splittable.js";
import { ValueMemo } from "./word-memo.js";

export class Code {
  /** Indexed by the variable `running`, which says whom to blame. */
  readonly handlers: Handler[] = [];
  readonly bound = new Map<unknown, string>();
  readonly facts: Facts;
  /** Statements that run once for each call, before the loop and after it. */
  readonly setUp: string[] = [];
  readonly tearDown: string[] = [];
  readonly body: string[] = [];
  /** Set by an operator that can become full, so that the loop asks after each item. */
  stopsEarly = false;
  /** Set in a traced run. */
  watchKeys: ((keys: HeldKeys) => KeyWatch | undefined) | undefined;
  private depth = 0;
  private names = 0;

  constructor(fast: boolean) {
    this.facts = new Facts(fast);
  }

  fresh(hint: string): string {
    return `${hint}${this.names++}`;
  }

  /** A name for a value that is the same in every call. */
  bind(hint: string, value: unknown): string {
    if (!this.bound.has(value)) this.bound.set(value, this.fresh(hint));
    return this.bound.get(value)!;
  }

  line(statement: string): void {
    this.body.push("  ".repeat(this.depth) + statement);
  }

  block(head: string, inside: () => void): void {
    this.line(`${head} {`);
    this.depth++;
    inside();
    this.depth--;
    this.line("}");
  }

  constant(hint: string, expression: string): string {
    const name = this.fresh(hint);
    this.line(`const ${name} = ${expression};`);
    return name;
  }

  /** A record or tuple of these variables. */
  record(shape: Shape, parts: readonly string[]): string {
    return this.facts.addRecord(this.constant("item", literal(shape, parts)), shape, parts);
  }

  /** Variables for the parts of a value that is known to have this shape. */
  partsOf(value: string, shape: Shape): string[] {
    return keysOf(shape).map((key) => this.constant("part", `${value}[${key}]`));
  }

  /** Variables for the parts of a value, if its shape is known. */
  recordOf(value: string): RecordVariables | undefined {
    const shape = this.facts.shapes.get(value);
    if (shape === undefined) return this.facts.records.get(value);
    return recordVariables(shape, this.partsOf(value, shape));
  }

  /** The entry for the current word in a memo of its dictionary. */
  memoEntry(memo: object, { dictionary, id, ids }: WordVariables): string {
    const name = this.fresh("memo");
    this.setUp.push(
      `const ${name} = ${this.bind("memos", memo)}.for(${dictionary}, ${ids}, from, to);`,
    );
    return `${name}[${id}]`;
  }

  /** From here on, an exception is this handler's. */
  enter(handler: Handler): void {
    if (!this.handlers.includes(handler)) this.handlers.push(handler);
    this.line(`running = ${this.handlers.indexOf(handler)};`);
  }

  /** To be used in the next statement. */
  callExpression(handler: Handler, ...args: string[]): string {
    this.enter(handler);
    const summary = this.facts.summaryOf(handler);
    // Inside a block, it may seldom be reached.
    const copies = summary?.pure && this.depth > 0;
    const given = args.map((arg, at) => {
      if (isUnused(summary?.uses[at] ?? "all")) return "undefined";
      return copies ? this.facts.afresh(arg) : arg;
    });
    if (summary?.onlySplits) given[0] = `${this.bind("splittable", splittable)}(${given[0]})`;
    return `${this.bind("handler", handler.code)}(${given.join(", ")})`;
  }

  /** A pure handler that looks at one word only is called once for each distinct word. */
  call(handler: Handler, ...args: string[]): string {
    const word = args.length === 1 ? this.facts.wordDeciding(handler, args[0]) : undefined;
    const call = this.callExpression(handler, ...(word ? [this.facts.afresh(args[0])] : args));
    this.facts.afterCalling(handler);
    const value = word ? this.fresh("value") : this.constant("value", call);
    this.facts.shapes.set(value, this.facts.summaryOf(handler)?.shape);
    if (!word) return value;
    const entry = this.memoEntry(new ValueMemo(), word);
    this.line(`let ${value} = ${entry};`);
    // An object is made afresh each time, since whoever gets it may change it.
    this.line(
      `if (${value} === undefined && typeof (${value} = ${call}) !== "object") ${entry} = ${value};`,
    );
    return this.facts.decidedBy(value, word);
  }

  callForNumber(handler: Handler, item: string): string {
    const value = this.call(handler, item);
    this.line(
      `if (typeof ${value} !== "number") ${this.bind("notANumber", notANumber)}(${value});`,
    );
    return value;
  }
}
