import type { Chain } from "../chain.js";
import type { Code } from "../code.js";
import type { Operator, Part } from "../operator.js";

/** An operator that takes items out of one loop and later feeds another. */
export abstract class Relay implements Operator {
  constructor(protected readonly next: Chain) {}

  abstract add(item: unknown, index: number): void;

  emit(code: Code, item: string): void {
    code.line(`${code.bind("relay", this)}.add(${item}, i);`);
    code.facts.forgetObjects();
  }

  begin(part: Part): void {
    this.next.begin(part);
  }

  close(): Promise<void> {
    return this.next.close();
  }

  isFull(): boolean {
    return this.next.isFull();
  }
}
