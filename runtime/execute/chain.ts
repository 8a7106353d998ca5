import type { Route } from "../../src/plan/plan.js";
import type { Vector } from "../wire/vector.js";
import { blame } from "./blame.js";
import type { Code } from "./code.js";
import type { Context } from "./context.js";
import { type Fail, generateLoop, type Loop, signatureOf } from "./generate-loop.js";
import type { Locate, Operator, Part } from "./operator.js";

/** Makes the operator for a route. `then` gives the emitter of what follows it in the same loop. */
export type Build = (route: Route, chain: Chain, then: () => Operator["emit"]) => Operator;

/** A slice should be short enough that messages are answered promptly, however slow the handlers. */
const SLICE_MS = 1;
const UNTIMED_SLICE = 50;

/** Routes fused into one loop. An operator that gathers or sends items starts a new chain. */
export class Chain {
  /** Each comes before those that it feeds. */
  private readonly operators: Operator[] = [];
  private readonly ends: Operator[] = [];
  private readonly emit: Operator["emit"];
  private readonly loops = new Map<string, Loop>();
  private slice = 1;

  constructor(
    readonly context: Context,
    private readonly routes: readonly Route[],
    private readonly build: Build,
  ) {
    this.emit = this.emitterOf(routes);
  }

  branch(routes: readonly Route[]): Chain {
    return new Chain(this.context, routes, this.build);
  }

  isFull(): boolean {
    return this.ends.every((operator) => operator.isFull?.());
  }

  /** Ranks read ahead of a `take`, and what they meet there must not fail a run that one rank would finish. */
  postponeOrThrow(error: unknown): void {
    if (!this.ends.every((operator) => operator.postpone)) throw error;
    for (const operator of this.ends) operator.postpone!(error);
  }

  /** For a loop that may go on for long without returning. True if it should stop. */
  relieve(): boolean {
    this.context.comm.relieve();
    return this.isFull();
  }

  begin(part: Part): void {
    for (const operator of this.operators) operator.begin?.(part);
  }

  /** For callers that cannot await. */
  push(rows: Vector, fail = failing(undefined)): void {
    this.loopFor(rows)(rows, 0, rows.length, fail);
  }

  async feed(rows: Vector, locate?: Locate): Promise<void> {
    const { comm, untimed } = this.context;
    const loop = this.loopFor(rows);
    const fail = failing(locate);
    for (let from = 0; from < rows.length && !this.isFull();) {
      const count = Math.min(rows.length - from, untimed ? UNTIMED_SLICE : this.slice);
      const started = performance.now();
      loop(rows, from, (from += count), fail);
      const fitting = Math.ceil((count * SLICE_MS) / (performance.now() - started));
      this.slice = Math.min(fitting, Math.max(this.slice, count * 4));
      const pause = comm.pace();
      if (pause) await pause;
    }
    await this.settle(locate);
  }

  async settle(locate?: Locate): Promise<void> {
    for (const operator of this.operators) if (operator.settle) await operator.settle(locate);
  }

  async end(): Promise<void> {
    for (const operator of this.operators) if (operator.end) await operator.end();
  }

  async close(): Promise<void> {
    for (const operator of this.operators) if (operator.close) await operator.close();
  }

  private loopFor(rows: Vector): Loop {
    const signature = signatureOf(rows);
    if (!this.loops.has(signature)) {
      const generate = (layout: Vector): Loop => this.generate(layout);
      const traced = this.context.comm.trace?.timed(this.routes, generate);
      this.loops.set(signature, traced ?? generate(rows));
    }
    return this.loops.get(signature)!;
  }

  private generate(layout: Vector): Loop {
    return generateLoop(this.routes, layout, this.context.fast, (code, item) => {
      this.emit(code, item);
      if (code.stopsEarly) code.line(`if (${code.bind("chain", this)}.isFull()) return;`);
    });
  }

  private emitterOf(routes: readonly Route[]): Operator["emit"] {
    const { tap } = this.context;
    const operators = routes.map((route) => {
      const place = this.operators.length;
      let passesOn = false;
      const operator = this.build(route, this, () => {
        passesOn = true;
        return this.emitterOf(route.next);
      });
      this.operators.splice(place, 0, operator);
      if (!passesOn) this.ends.push(operator);
      return operator;
    });
    return (code: Code, item: string) =>
      operators.forEach((operator, at) => {
        if (tap) code.line(`${code.bind("tap", tap)}(${code.bind("op", routes[at].op)}, ${item});`);
        operator.emit(code, item);
      });
  }
}

const failing =
  (locate: Locate | undefined): Fail =>
  (thrown, handler, index) => {
    throw blame(thrown, handler, locate?.(index));
  };
