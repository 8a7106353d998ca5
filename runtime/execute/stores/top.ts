import type { Into } from "../../../src/plan/plan.js";
import { reduce } from "../../comm/collectives.js";
import type { Comm } from "../../comm/comm.js";
import { best, type Ranked } from "../aggregators/best.js";
import type { Operator } from "../operator.js";
import { type LocalStore, tagOf } from "./store.js";

export class TopStore implements LocalStore {
  private entries: Ranked[] = [];
  /** No item with a lower score can be among the best. */
  private readonly bar = { score: -Infinity };

  constructor(
    private readonly comm: Comm,
    private readonly spec: { readonly k: number; readonly stable: boolean },
  ) {}

  inlet({ key, leg }: Into): Operator {
    const { k, stable } = this.spec;
    let tag = 0;
    let position = 0;
    const add = (score: number, item: unknown): void => {
      if (
        this.entries.push(stable ? [score, tag, position++, item] : [score, 0, 0, item]) <=
        2 * k + 64
      )
        return;
      this.entries = best(this.entries, k);
      this.bar.score = this.entries.at(-1)?.[0] ?? Infinity;
    };
    return {
      begin: (part) => void (tag = tagOf(leg, part.index)),
      emit: (code, item) => {
        const score = code.callForNumber(key!, item);
        code.line(
          `if (!(${score} < ${code.bind("bar", this.bar)}.score)) ${code.bind("add", add)}(${score}, ${code.facts.afresh(item)});`,
        );
      },
    };
  }

  async seal(): Promise<void> {
    const { comm, spec } = this;
    const own = comm.wire.open(comm.wire.seal([best(this.entries, spec.k)]))[0];
    this.entries = await reduce(comm, Array.from(own) as Ranked[], (a, b) =>
      best(a.concat(b), spec.k),
    );
  }

  result(): unknown[] {
    return this.entries.map((entry) => entry[3]);
  }
}
