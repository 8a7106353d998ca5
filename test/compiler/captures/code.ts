import { deepStrictEqual } from "node:assert";
import { flow, pipe } from "fp-ts/function";
import * as N from "fp-ts/number";
import * as O from "fp-ts/Option";
import * as Ord from "fp-ts/Ord";
import * as A from "fp-ts/ReadonlyArray";
import * as t from "io-ts";
import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { agrees, check, onRanks, refused } from "./harness.js";

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
await agrees("a const arrow that calls itself", factorial);

await agrees("hoisted functions that call each other", isEven);
function isEven(n: number): boolean {
  return n === 0 || isOdd(n - 1);
}
function isOdd(n: number): boolean {
  return n !== 0 && isEven(n - 1);
}

function describe(value: number): string;
function describe(value: string): number;
function describe(value: number | string): string | number {
  return typeof value === "number" ? `#${value}` : value.length;
}
await agrees("overloads", (n) => describe(describe(n)));
await agrees("a named function expression", function down(n): number {
  return n > 0 ? down(n - 1) + 2 : 0;
});
await agrees("the names of functions", () => [factorial.name, isOdd.name]);

function* upTo(n: number): Generator<number> {
  for (let at = 0; at < n; at++) yield at * step;
}
const step = 2;
await agrees("a generator", (n) => [...upTo(n)]);

await check("an async function", async () => {
  const later = async (n: number): Promise<number> => (await Promise.resolve(n)) * step;
  const job = R.pipe(
    R.range(0, 3),
    R.map((n) => later(n) instanceof Promise),
    R.collect,
  );
  deepStrictEqual(await run(job, { ranks: 2 }), [true, true, true]);
});

const tag = (strings: TemplateStringsArray, ...values: number[]): string =>
  strings.raw.join("|") + values.join();
await agrees("a tagged template", (n) => tag`a\n${n}b${step}`);
const format = (strings: TemplateStringsArray, by: number) => (n: number) =>
  `${strings.raw[0]}${n * by}`;
await agrees("a tagged template that makes the handler", format`\t${Math.random()}`);

const scaleBy = (factor: number) => (n: number) => n * factor;
await agrees("a random argument, inline", scaleBy(Math.random()));
const scaled = scaleBy(Math.random());
await agrees("a random argument, through a const", (n) => scaled(n));

let factor = 2;
const thenScaled = R.remote(scaleBy(factor));
factor = 5;
await agrees("an argument keeps the value that it had", thenScaled);

function randomScaler(): (n: number) => number {
  const drawn = Math.random();
  return (n) => n * drawn;
}
await agrees("a factory that draws a random number", randomScaler());

const settings = { now: 1, later: 1 };
const readsBoth = (given: typeof settings) => {
  const { now } = given;
  return (n: number) => [n, now, given.later];
};
const both = readsBoth(settings);
settings.now = settings.later = 2;
await agrees("what a factory reads at once, and what later", both);

const between = (low: number) => (high: number) => (n: number) => low < n && n < high;
await agrees("a curried factory", between(2)(factor));
const twice =
  <T>(f: (x: T) => T) =>
  (x: T) =>
    f(f(x));
await agrees("a factory given functions", twice(twice(scaleBy(3))));
await agrees(
  "a function called where it is written",
  (() => {
    const drawn = Math.random();
    return (n: number) => n + drawn;
  })(),
);
const makeLater = async (k: number) => (n: number) => n - k;
await agrees("an async factory", await makeLater(Math.random()));

const increment = ((n: number): number => n + 1) satisfies (n: number) => number;
await agrees("point-free flow", flow(increment, scaled, String));
await agrees(
  "fp-ts combinators",
  flow(
    O.fromPredicate((n: number) => n > step),
    O.map(increment),
    O.getOrElse(() => factor),
  ),
);
const byNegation = pipe(
  N.Ord,
  Ord.contramap((n: number) => -n),
);
await agrees("an fp-ts instance", (n) => A.sort(byNegation)([n, 4, 8]));
await agrees("a global", Math.sqrt);
const { floor, max: largest } = Math;
const { compare } = Ord.reverse(N.Ord);
await agrees("functions taken out of a global and an instance", (n) => [
  floor(n / 2),
  largest(n, 3),
  compare(n, 4),
]);
await agrees("a bound function", Math.pow.bind(null, factor));

interface Tree {
  value: number;
  children: Tree[];
}
const Small = t.refinement(t.number, (n) => n < factor, "Small");
const Tree: t.Type<Tree> = t.recursion("Tree", () => t.type({ value: Small, children: Forest }));
const Forest = t.array(Tree);
await agrees("codecs that refer to each other", (n) =>
  Forest.is([{ value: 0, children: [{ value: n, children: [] }] }]),
);

const operations = {
  base: 10,
  double: (n: number) => n * 2,
  added(n: number): number {
    return this.base + operations.double(n);
  },
  *["each"](n: number) {
    yield n;
  },
  increment,
  nested: [
    { root: Math.sqrt, piped: flow(increment, (n: number): number => operations.double(n)) },
  ],
};
await agrees("an object of functions", (n) => [
  operations.added(n),
  [...operations.each(n)],
  operations.increment(n),
  operations.nested[0].root(n),
]);
await agrees("a member that leads back to its holder", operations.nested[0].piped);
operations.double = (n) => n * 200;
operations.base = 20;
await agrees("a table of functions after a change", (n) => operations.added(n));

let calls = 0;
const mixed = { pure: (n: number) => -n, counting: () => calls++ };
await agrees("one member, of an object whose others could not travel", mixed.pure);

let chosen = (n: number): number => n;
const viaVariable = R.remote((n: number) => chosen(n));
chosen = step > 1 ? scaleBy(7) : increment;
await agrees("a function variable after a change", viaVariable);

const registered = new Map<string, (n: number) => number>([["increment", increment]]);
registered.set("piped", flow(increment, increment));
registered.set("half", (n) => n / 2);
await agrees("a map of functions", (n) => [...registered].map(([name, f]) => [name, f(n)]));
await agrees("a function looked up on the driver", registered.get("half")!);

const jittered = Array.from({ length: 2 }, () => scaleBy(Math.random()));
const viaFpTs = pipe(
  [1, 2],
  A.map((k) => {
    const drawn = Math.random();
    return (n: number) => n * k + drawn;
  }),
);
await agrees("functions made by callbacks that draw random numbers", (n) =>
  [...jittered, ...viaFpTs].map((f) => f(n)),
);
const multipliers = [2, 3].map((k) => (n: number) => n * k);
await agrees("functions made by a library call", (n) => multipliers.map((f) => f(n)));
multipliers.reverse().push(increment);
multipliers.push(increment);
await agrees("the same after a change", (n) => multipliers.map((f) => f(n)));
for (const [name, f] of Object.entries({ plus: increment, minus: (n: number) => n - 1 })) {
  await agrees(`a loop over functions: ${name}`, f);
}
await Promise.all(
  [(n: number) => n % 3].map((f) => agrees("a callback's name for a listed function", f)),
);

const steps: Array<R.Remote<(n: number) => number>> = [increment, (n) => n * factor, Math.abs];
await agrees("an array of Remote values", (n) => steps.reduce((value, f) => f(value), n));

interface Options {
  key: R.Remote<(n: number) => number>;
  label?: R.Remote<() => string>;
}
const withOptions = (name: string, { key, label = () => "none" }: Options) =>
  agrees(name, (n) => [key(n), label()]);
await withOptions("Remote options", { key: (n) => n % step });
await withOptions("a Remote option that is a method", {
  key(n) {
    return n + step;
  },
});
const prepared = { key: (n: number) => n * step };
await withOptions("Remote options kept in a variable", prepared);

await agrees("a Remote site inside another", (n) => R.remote((k: number) => k * n * factor)(2));

namespace Shapes {
  export const sides = 4;
  const hiddenScale = 3;
  export let unit = 1;
  export function perimeter(n: number): number {
    return n * sides * hiddenScale * unit;
  }
  export namespace Inner {
    export const twiceRound = (n: number) => 2 * perimeter(n);
  }
}
Shapes.unit = 10;
await agrees("a namespace", (n) => Shapes.Inner.twiceRound(n) + Shapes.sides);
await agrees("a member of a namespace", Shapes.perimeter);

function withProperties(n: number): number {
  return n + withProperties.offset + withProperties.piped(n);
}
withProperties.offset = Math.random();
withProperties.piped = flow(increment, increment);
await agrees("a function with properties", withProperties);

switch (step as number) {
  case 1:
    function inCase(n: number): number {
      return n + step;
    }
    break;
  default:
    await agrees("a function declared in another case of a switch", inCase);
}

const collator = R.remote(new Intl.Collator("en", { numeric: true }));
await agrees("something built on each rank", (n) => collator.compare(`a${n}`, "a10"));
const comparer = () => {
  const own = new Intl.Collator("en", { numeric: true });
  return (n: number) => own.compare(`${n}`, "9");
};
await agrees("a factory that keeps something which cannot be copied", comparer());
const squares = R.remote(new Map<number, number>());
await agrees("a cache for each rank", (n) => squares.get(n) ?? squares.set(n, n * n).get(n));
const loadFormat = async () => new Intl.NumberFormat("en");
const awaited = R.remote(await loadFormat());
await agrees("something awaited on each rank", (n) => awaited.format(n * 1000));
const { basename } = await import("node:path");
await agrees("a dynamic import", (n) => basename(`/a/${n}`));

await check("other functions called map are left alone", async () => {
  let seen = 0;
  const map = (f: (n: number) => number): number => f(1);
  [1].map(() => seen++);
  A.map(() => seen++)([1]);
  map(() => seen++);
  deepStrictEqual(seen, 3);
});

await check("two lambdas with one text", async () => {
  const make = (k: number) => R.remote((n: number) => n + k);
  const other = (k: string) => R.remote((n: number) => n + k);
  const [a, b, c] = [make(1), make(2), other("x")];
  deepStrictEqual(await onRanks([0], (n) => [a(n), b(n), c(n)]), [[1, 2, "0x"]]);
});

const table: Record<string, (n: number) => number> = { f: increment };
const install = (into: typeof table): void => void (into.f = (n) => n * 9);
install(table);
await refused(
  "a table changed out of the compiler's sight",
  /the captured table\.f is a function.*remote\(/,
  (n) => table.f(n),
);

const props: Record<string, t.Mixed> = { a: t.number };
const Stale = t.type(props);
props.b = t.string;
await refused("an argument that was changed after the call", /has changed since/, (a) =>
  Stale.is({ a }),
);
