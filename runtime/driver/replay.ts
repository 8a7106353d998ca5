// After a retry a stream's items come again from the first, and those already given out are dropped.
import type { Node } from "../../src/flow.js";
import { KeyWriter } from "../containers/key-writer.js";
import { absorb } from "../random.js";
import { RunError } from "../run-error.js";

/** Whether every run gives the items in one order. A union is `ordered` if only a part of it is. */
export function hasFixedOrder(node: Node): boolean {
  switch (node.kind) {
    case "narrow":
    case "side":
    case "hold":
      return hasFixedOrder(node.parent);
    case "union":
      return node.parents.every(hasFixedOrder);
    case "sort":
      return !node.from.parent.ordered || hasFixedOrder(node.from.parent);
    case "round":
      return hasFixedOrder(node.initial);
    case "iterate":
      return hasFixedOrder(node.body);
    default:
      return node.ordered;
  }
}

/** Hashing every item would slow every stream down. */
const STRIDE = 256;

/** How far a try has come, and a hash of some of the items on the way. */
interface Trail {
  readonly length: number;
  readonly strided: number;
  readonly last: number;
}

const START: Trail = { length: 0, strided: 0, last: 0 };

export class Replay {
  private readonly writer = new KeyWriter();
  private given = START;
  private current = START;

  restart(): void {
    this.current = START;
  }

  /** Takes the try's next items, and says how many of them were given out before. */
  repeatsIn(items: ArrayLike<unknown>): number {
    const repeats = Math.min(items.length, this.given.length - this.current.length);
    if (repeats > 0) {
      this.advance(items, 0, repeats);
      if (this.current.length === this.given.length) this.check();
    }
    if (repeats < items.length) this.given = this.advance(items, repeats, items.length);
    return repeats;
  }

  /** Throws unless the try has come to where the consumer is, by the same items. */
  check(): void {
    const { current, given } = this;
    if (
      current.length === given.length &&
      current.strided === given.strided &&
      current.last === given.last
    )
      return;
    throw new RunError(
      "RANK_LOST",
      `A rank was lost after the stream had given ${given.length} items, and the next try gave ` +
        "other items, so it cannot go on from there. Make the handlers repeatable, or put a " +
        "checkpoint before the stream.",
    );
  }

  private advance(items: ArrayLike<unknown>, from: number, to: number): Trail {
    const { length } = this.current;
    let { strided } = this.current;
    for (let at = from + ((STRIDE - (length % STRIDE)) % STRIDE); at < to; at += STRIDE) {
      strided = absorb(strided, this.hashOf(items[at]));
    }
    return (this.current = {
      length: length + to - from,
      strided,
      last: this.hashOf(items[to - 1]),
    });
  }

  private hashOf(item: unknown): number {
    try {
      return this.writer.writeAt(0, item);
    } catch {
      // What cannot be a key, such as a cycle, is not compared.
      return 0;
    }
  }
}
