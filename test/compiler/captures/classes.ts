import { deepStrictEqual, ok, rejects } from "node:assert";
import { EventEmitter } from "node:events";
import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { agrees, agreesOn, check, onRanks, refused } from "./harness.js";
import { Vector } from "./library/vector.js";

let unit = 1;
abstract class Shape {
  abstract get area(): number;
  describe(): string {
    return `${this.constructor.name} ${this.area * unit}`;
  }
}
class Square extends Shape {
  static readonly smallest = new Square(1);
  static seed = Math.random();
  static readonly of = (side: number): Square => new Square(side);
  static collator = new Intl.Collator("en");
  static #corners = 4;
  static get corners(): number {
    return Square.#corners;
  }
  constructor(private readonly side: number) {
    super();
  }
  get area(): number {
    return this.side ** 2;
  }
  grown(by: number): Square {
    return new Square(this.side + by);
  }
}
unit = 2;
Square.seed += 1;

await agrees("a class with statics and accessors", (n) => [
  Square.of(n).describe(),
  Square.seed,
  Square.smallest.area,
  Square.corners,
  Square.collator.compare("a", "b"),
]);
const captured = new Square(3);
await agrees("a captured instance", (n) => [
  captured.grown(n).describe(),
  captured instanceof Shape,
]);
await agrees("a static method as the handler", Square.of);
await agrees("a bound method", captured.grown.bind(captured));

await check("instances come back as the script's own", async () => {
  const results = await onRanks([1, 2, 3, 4, 5, 6], (n) => new Square(n));
  ok(results.every((square) => square instanceof Square));
  deepStrictEqual(results[2].describe(), "Square 18");
});

interface Named {
  name(): string;
}
class NeverMentioned implements Named {
  constructor(readonly id: number) {}
  name(): string {
    return `n${this.id * unit}`;
  }
}
const named: Named[] = [...Array(12).keys()].map((id) => new NeverMentioned(id));
await agreesOn("items of a class that no handler names", named, (item) => item.name());

await check("the same, from an iterator", async () => {
  class Lazy {
    constructor(readonly id: number) {}
    next(): number {
      return this.id + unit;
    }
  }
  function* items(): Generator<Lazy> {
    for (let id = 0; id < 12; id++) yield new Lazy(id);
  }
  const job = R.pipe(
    R.fromIterable(items()),
    R.groupBy((item) => item.id),
    R.mapGroups((_, [item]) => item.next()),
    R.aggregateAll(R.Agg.sum((n) => n)),
  );
  deepStrictEqual(await run(job, { ranks: 3 }), 90);
});

const origin = new Vector(1, 1);
await agrees("an instance of an imported class, with no import on the rank", (n) =>
  origin.plus(origin).scaled(n),
);
await agrees("the same, with the import", (n) => [
  origin instanceof Vector,
  new Vector(n, 0).plus(origin),
]);

const Anonymous = class {
  field = unit;
};
await agrees("a class expression", () => [new Anonymous(), Anonymous.name]);

const withLabel = <Base extends new (...args: never[]) => object>(base: Base, label: string) =>
  // @ts-expect-error A mixin is asked for `any[]`.
  class extends base {
    label(): string {
      return label;
    }
  };
const [Red, Blue] = [withLabel(Anonymous, "red"), withLabel(Anonymous, "blue")];
await agrees("two classes from one mixin", () => [
  new Red().label(),
  new Blue().label(),
  new Blue(),
]);

class Tally extends Map<string, number> {
  get sum(): number {
    return [...this.values()].reduce((a, b) => a + b, 0);
  }
}
class Failure extends Error {
  code = 7;
}
const tally = new Tally([["a", 2]]);
await agrees("subclasses of built-in classes", (n) => [
  tally.sum + n,
  new Failure("x").code,
  tally,
]);

class Holder {
  constructor(readonly f: (n: number) => number) {}
}
const holder = new Holder((n) => n * unit);
await agrees("an instance that was given a function", (n) => holder.f(n));

class Counter {
  #count = 0;
  next(): number {
    return ++this.#count;
  }
}
await agrees("#private state inside a handler", () => new Counter().next());

class Patched {
  value(): number {
    return 1;
  }
}
Patched.prototype.value = () => 2;
await agrees("a method replaced after the class", () => new Patched().value());

const logged = <T>(method: () => T) =>
  function (this: unknown): string {
    return `<${method.call(this)}>`;
  };
class Decorated {
  @logged
  text(): string {
    return `u${unit}`;
  }
}
await agrees("a decorated method", () => new Decorated().text());

await refused(
  "#private state on the way back",
  /instance of Counter.*#private/,
  () => new Counter(),
);
class Emitter extends EventEmitter {}
await refused("a subclass of a class from elsewhere", /extends EventEmitter/, () => new Emitter());

await check("an item whose class cannot travel", async () => {
  let made = 0;
  class Numbered {
    readonly id = made++;
  }
  const items = Array.from({ length: 12 }, () => new Numbered());
  await rejects(
    onRanks(items, (item) => item.id),
    /class Numbered cannot go to another rank.*This changes `made`/,
  );
});

class Owner {
  private readonly scale = 3;
  async start(): Promise<void> {
    const { scale } = this;
    await agrees("a field read into a const", (n) => n * scale);
  }
}
await new Owner().start();
