// Random programs in which a few names are declared, hidden and captured in every kind of scope.
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { outputOf } from "../support/programs.js";
import { project, rankflow, uncompiled } from "../support/project.js";

const numbers = ["a", "b", "c"];
const functions = ["f", "g"];

/** Every name always has a value, and nothing uses a name that its own block declares later. */
class Writer {
  constructor(choices) {
    this.choices = choices[Symbol.iterator]();
  }

  pick(options) {
    return options[this.choices.next().value % options.length];
  }

  number(depth, without = []) {
    const name = (names) => this.pick(names.filter((one) => !without.includes(one)));
    if (depth <= 0)
      return this.pick([name(numbers), name(numbers), String(this.pick([1, 2, 3, 5, 7]))]);
    const inner = () => this.number(depth - 1, without);
    const hidden = name(numbers);
    return this.pick([
      () => `(${inner()} + ${inner()}) % 97`,
      () => `${name(functions)}(${inner()})`,
      () => `({ ${hidden} }).${hidden} * 2`,
      () => `[${inner()}].map((${hidden}) => ${inner()})[0]`,
      () => `((z = ${inner()}) => z)()`,
      () => `(({ ${hidden}: z = ${inner()} }: any) => z + ${inner()})({})`,
      () => `(${this.function(depth - 1, without)})(${inner()})`,
    ])();
  }

  function(depth, without = []) {
    const parameter = this.pick(numbers);
    const body = () =>
      this.number(
        depth,
        without.filter((name) => name !== parameter),
      );
    const visible = () => this.pick(functions.filter((name) => !without.includes(name)));
    if (depth <= 0)
      return this.pick([() => `(${parameter}: number) => ${body()}`, visible, () => "Math.abs"])();
    return this.pick([
      () => `(${parameter}: number) => ${body()}`,
      () => `function (${parameter}: number) { return ${body()}; }`,
      () => `plus(${this.number(depth - 1, without)})`,
      () => `flow(${this.function(depth - 1, without)}, ${this.function(depth - 1, without)})`,
      () => `({ m(${parameter}: number) { return ${body()}; } }).m`,
      () =>
        `(${this.number(0, without)} % 2 ? ${this.function(depth - 1, without)} : ${visible()})`,
      () => `((${parameter}: number) => (z: number) => z + ${body()})(${this.number(0, without)})`,
    ])();
  }

  statement(depth) {
    const keep = () => `keep(${this.function(2)});`;
    if (depth <= 0) return keep();
    const [n, f] = [this.pick(numbers), this.pick(functions)];
    const body = () =>
      `{ ${this.statement(depth - 1)} ${this.pick([keep, () => this.statement(depth - 1)])()} }`;
    return this.pick([
      () => `{ const ${n} = ${this.number(1, [n])}; ${body()} }`,
      () => `{ let ${n} = ${this.number(1, [n])}; ${body()} ${n} += 11; }`,
      () => `{ const ${f} = ${this.function(1, [f])}; ${body()} }`,
      () => `{ let ${f}: Step = Math.abs; ${body()} ${f} = ${this.function(1, [f])}; }`,
      () => `{ ${body()} function ${f}(z: number): number { return z + ${this.number(1, [f])}; } }`,
      () =>
        `{ const { ${n}, ${f} } = { ${n}: ${this.number(1, [n, f])}, ${f}: ${this.function(1, [n, f])} }; ${body()} }`,
      () => `for (let ${n} = 0; ${n} < 2; ${n}++) ${body()}`,
      () => `for (const ${f} of [${this.function(1, [f])}]) ${body()}`,
      () =>
        `(function (${n}: number, ${f}: R.Remote<Step>) ${body()})(${this.number(1)}, ${this.function(1)});`,
      () => `try { throw ${this.number(1)}; } catch (${n}: any) ${body()}`,
      () =>
        `{ class K { k = ${this.number(1)}; m(z: number) { return z + this.k + ${this.number(1)}; } } const k = new K(), ${f}2 = (z: number) => k.m(z); keep(${f}2); ${body()} }`,
    ])();
  }
}

const programs = fc
  .sample(fc.infiniteStream(fc.noBias(fc.nat(1000))), {
    seed: Number(process.env.SEED ?? 31),
    numRuns: 60,
  })
  .map((choices) => new Writer(choices).statement(3));

const folder = project({
  "main.ts": `import { flow } from "fp-ts/lib/function.js";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

type Step = (n: number) => number;
const a = 2, b = 3;
let c = 5;
const plus = (k: number) => (n: number) => n + k;
function f(n: number): number { return n + a + c; }
const g = (n: number): number => f(n) * b % 89;
let kept: Array<R.Remote<Step>> = [];
function keep(step: R.Remote<Step>): void { kept.push(step); }
async function show(): Promise<void> {
  const steps = kept;
  kept = [];
  c++;
  const job = R.pipe(R.range(0, 6), R.groupBy((n) => n), R.mapGroups((n) => [n, ...steps.map((step) => step(n))]), R.sortBy(([n]) => n), R.collect);
  console.log(JSON.stringify(await run(job)));
}
${programs.map((program) => `${program}\nawait show();`).join("\n")}
`,
});

test("compiled on three ranks, they print what they print uncompiled", () => {
  const expected = outputOf(uncompiled(folder, "main.ts")).trimEnd().split("\n");
  const actual = outputOf(rankflow(folder, "run", "--ranks", "3", "main.ts"))
    .trimEnd()
    .split("\n");
  assert.is(expected.length, programs.length);
  programs.forEach((program, at) => assert.is(actual[at], expected[at], program));
});

test.run();
