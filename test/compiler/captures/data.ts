import { deepStrictEqual, rejects } from "node:assert";
import { randomFillSync } from "node:crypto";
import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { agrees, agreesOn, check, onRanks, refused } from "./harness.js";

const rate = 3;
const LIMIT = 5;
await agrees("a shorthand property", (r) => ({ r, rate }));
await agrees("a default parameter", (r: number, cap = LIMIT) => Math.min(r, cap));
await agrees("a default in a pattern", (n) => {
  const { cap = LIMIT, deep: [low = rate] = [] } = {} as { cap?: number; deep?: number[] };
  return n + cap + low;
});

export const total = new WeakMap();
await agrees("an inner name hides an outer one that could not travel", (n) => {
  const total = n * 2;
  return total;
});
await agrees("a capture in a nested callback", (n) =>
  [1, 2].map((k) => [k].map(() => k * n * rate)),
);

const cfg = { lo: 2, hi: 7 };
const list = [1, 4];
await agrees("parts of one object", (n) => n > cfg.lo && n < cfg.hi && !list.includes(n));

const [__rf, __rf$, __rf_onRelink, __rf_0] = [1, 2, 3, 4];
await agrees("names like generated ones", (n) => n + __rf + __rf$ * __rf_onRelink - __rf_0);

enum Local {
  A,
  B = 10,
}
export enum Exported {
  X = "x",
}
const enum Inlined {
  K = 7,
}
await agrees("enums", (n) => [n + Local.B, Local[0], Exported.X, Inlined.K]);

const early = R.remote((n: number) => n + late);
const late = 40;
await agrees("a const declared below the handler", early);

const growing = [1];
const summed = R.remote((n: number) => n + growing.length);
await agrees("before a change on the driver", summed);
growing.push(2, 3);
await agrees("after a change on the driver", summed);

let level = 1;
const levelled = R.remote((n: number) => n * level);
level = 9;
await agrees("a let, as it is when the run starts", levelled);

interface Ring {
  name: string;
  next?: Ring;
}
const ring: Ring = { name: "a" };
ring.next = { name: "b", next: ring };
const builtIns = {
  map: new Map([[{ k: 1 }, new Set([1n << 80n])]]),
  date: new Date(86_400_000),
  floats: Float64Array.of(-0, NaN),
  pattern: /a+/iu,
  bytes: Buffer.from("hi"),
  url: new URL("file:///a"),
};
await agrees("built-in classes and a cycle", () => [builtIns, ring, ring.next?.next === ring]);

const shared = { n: 1 };
const [left, right] = [{ shared }, [shared]];
await agrees("two captures that share an object", () => left.shared === right[0]);

const odd = JSON.parse('{"__proto__": 1, "constructor": 2, "toJSON": 3}') as object;
const holes = Object.assign([], { 2: -0 }) as number[];
const texts = ["\ud800", `\ufeff${"x".repeat(200)}`];
await agrees("values that serialisers alter", () => [odd, holes, texts]);

const perIteration: Array<R.Remote<(n: number) => number>> = [];
for (let step = 1; step <= 3; step++) perIteration.push((n) => n * step);
await agrees("a binding for each turn of a loop", (n) => perIteration.map((f) => f(n)));

async function withParameters(offset: number, { scale }: { scale: number }, ...rest: number[]) {
  await agrees("parameters", (n) => n * scale + offset + rest.length);
}
await withParameters(1, { scale: 2 }, 0, 0);

try {
  throw new RangeError("caught");
} catch (error) {
  await agrees("a caught error", () => (error as Error).message);
}

const words = /\w+/g;
await agrees("a /g pattern where it keeps no position", (n) => `${n} a`.match(words));

const defaults = [3, 1, 2];
await agrees("changing a copy of a capture", (n) => {
  const copy = [...defaults];
  copy.push(n);
  return [copy.sort(), defaults.slice().reverse(), { ...cfg, lo: n }];
});

const weights = new Map([[1, { weight: 2 }]]);
await agrees("reading through an alias", (n) => {
  const found = weights.get(n);
  let best = cfg;
  best = { ...best };
  best.lo = found?.weight ?? 0;
  return best;
});

process.env.CAPTURE_TEST = "set after the ranks started";
await agrees("the script's arguments and environment", () => [
  process.argv,
  process.env.CAPTURE_TEST,
]);

declare global {
  var tuning: { gain: number };
}
globalThis.tuning = { gain: 4 };
await agrees("a global that the project declares", (n) => n * tuning.gain);

const withGetter = {
  inner: {
    get now(): number {
      throw new Error("the getter ran");
    },
  },
};
await refused(
  "a getter",
  /data\.ts:\d+:\d+: the captured withGetter\.inner\.now is a getter/,
  () => withGetter,
);

const hidden: unknown = JSON.parse("{}");
Object.defineProperty(hidden, "jobs", { value: [Promise.resolve()], enumerable: true });
await refused(
  "a promise behind unknown",
  /hidden\.jobs\[0\] is an instance of Promise/,
  () => typeof hidden,
);

const patterns = ["a"].map((source) => new RegExp(source, "g"));
await refused("a /g pattern that types cannot see", /patterns is or holds a \/g/, () =>
  patterns[0].test("a"),
);

const scratch = new Uint8Array(16);
await refused("a change that a package makes", /the captured scratch was changed/, (n) =>
  n === 7 ? randomFillSync(scratch).length : 0,
);

await check("a change by a later handler", async () => {
  const totals = new Map([["all", { sum: 0 }]]);
  const job = R.pipe(
    R.range(0, 6),
    R.map(() => totals.get("all")!),
    R.map((total) => ++total.sum),
    R.collect,
  );
  for (const ranks of [1, 3]) await rejects(run(job, { ranks }), { code: "CAPTURE_CHANGED" });
});

await check("what remote made may change", async () => {
  const squares = R.remote(new Map<number, number>());
  const cubes = R.remote<Record<number, number>>({});
  const sum = (n: number) => squares.set(n, n * n).get(n)! + (cubes[n] ??= n ** 3);
  deepStrictEqual(await onRanks([1, 2, 3], sum), [2, 12, 36]);
});

const points = [{ id: 1 }, { id: 2 }, { id: 3 }];
await check("items that are compared with captures by identity", async () => {
  const weights = new Map(points.map((point) => [point, 1]));
  const message = /shares objects with the items/;
  await rejects(
    onRanks(points, (p) => points.filter((q) => q !== p).length),
    message,
  );
  await rejects(
    onRanks(points, (p) => points.indexOf(p)),
    message,
  );
  await rejects(
    onRanks(points, (p) => weights.get(p)),
    message,
  );
});
await check("instances that stand for an enum", async () => {
  class Level {
    static readonly low = new Level();
    static readonly high = new Level();
  }
  const levels = [Level.low, Level.high];
  const rank = (level: Level) => {
    switch (level) {
      case Level.low:
        return 0;
      default:
        return 1;
    }
  };
  await rejects(onRanks(levels, rank), /the captured Level shares objects/);
  await rejects(
    onRanks(levels, (level) => Object.is(level, levels[0])),
    /shares objects/,
  );
});

class Square {
  private known?: number;
  get area(): number {
    return (this.known ??= 9);
  }
}
const square = new Square();
await check("a getter that fills in a field", async () => {
  deepStrictEqual(await onRanks([1, 2], (n) => n + square.area), [10, 11]);
});
await agreesOn("items that are compared with captures by a field", points, (p) =>
  points.filter((q) => q.id !== p.id && q !== points[0] && q !== undefined),
);

const key = Symbol("key");
await refused("a unique symbol", /the captured key is a unique symbol/, () => typeof key);

await refused(
  "a const declared after the run",
  /no value when the run starts.*tooLate/,
  () => tooLate,
);
const tooLate = 1;
