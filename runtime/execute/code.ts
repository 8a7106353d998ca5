// Builds the source of one fused loop. Nothing of the user's enters it but field names, as JSON
// strings: handlers and every other value are bound to generated names.
import type { Handler } from "../../src/handler.js";
import { notANumber } from "./blame.js";

/** A dictionary column's variables: the current word, its id, and the dictionary. */
export interface WordVariables {
  readonly word: string;
  readonly id: string;
  readonly dictionary: string;
}

export class Code {
  /** Indexed by the variable `running`, which says whom to blame. */
  readonly handlers: Handler[] = [];
  readonly words: WordVariables[] = [];
  readonly bound = new Map<unknown, string>();
  /** Statements that run once for each call, before the loop. */
  readonly setUp: string[] = [];
  readonly body: string[] = [];
  /** Set by an operator that can become full, so that the loop asks after each item. */
  stopsEarly = false;
  private depth = 0;
  private names = 0;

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

  /** From here on, an exception is this handler's. */
  enter(handler: Handler): void {
    if (!this.handlers.includes(handler)) this.handlers.push(handler);
    this.line(`running = ${this.handlers.indexOf(handler)};`);
  }

  call(handler: Handler, ...args: string[]): string {
    this.enter(handler);
    return this.constant("value", `${this.bind("handler", handler.code)}(${args.join(", ")})`);
  }

  callForNumber(handler: Handler, item: string): string {
    const value = this.call(handler, item);
    this.line(
      `if (typeof ${value} !== "number") ${this.bind("notANumber", notANumber)}(${value});`,
    );
    return value;
  }
}
