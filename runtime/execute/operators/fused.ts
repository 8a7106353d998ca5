// The operators that are a few lines inside the loop.
import type { Handler } from "../../../src/handler.js";
import { absorb, draw } from "../../random.js";
import { additionsOf } from "../../shipping/index.js";
import type { Chain } from "../chain.js";
import type { Code } from "../code.js";
import { recordVariables } from "../facts.js";
import type { Operator } from "../operator.js";

type Emit = Operator["emit"];

/** A loop over the parts of an array literal, which then need not be allocated. */
function unpacking(code: Code, parts: readonly string[], then: Emit): void {
  const at = code.fresh("at");
  code.block(`for (let ${at} = 0; ${at} < ${parts.length}; ${at}++)`, () => {
    then(
      code,
      code.constant(
        "item",
        parts.reduceRight((rest, part, k) => `${at} === ${k} ? ${part} : ${rest}`),
      ),
    );
  });
}

/** For a filter's result that is truthy. Two kinds of object are so without meaning it. */
function meansYes(verdict: { then?: unknown; _tag?: unknown }): true {
  if (typeof verdict.then === "function")
    throw new TypeError("its result is a promise. Do the waiting in a mapAsync before it");
  if (verdict._tag === "None")
    throw new TypeError("its result is an fp-ts Option. Use filterMap, or give O.isSome of it");
  return true;
}

/** For `(row) => ({ ...row, more })` where the row's fields are known: a literal with all of them. */
function extended(code: Code, f: Handler, item: string): string | undefined {
  const adds = code.facts.summaryOf(f)?.adds;
  const additions = adds && additionsOf(f.code as object);
  const row = additions && code.recordOf(item);
  if (!row || typeof row.shape === "number") return undefined;
  code.enter(f);
  const added = code.constant("added", `${code.bind("additions", additions)}(${item})`);
  code.facts.afterCalling(f);
  code.facts.forgetParts(item, adds.use);
  const { parts } = recordVariables(adds.names, code.partsOf(added, adds.names));
  const all = new Map([...row.parts, ...parts]);
  return code.record([...all.keys()], [...all.values()]);
}

export function fused(
  kind: "map" | "flatMap" | "filter" | "filterMap" | "mapGroups",
  f: Handler,
  chain: Chain,
  then: Emit,
): Operator {
  const emitters: Record<typeof kind, Emit> = {
    map: (code, item) => then(code, extended(code, f, item) ?? code.call(f, item)),
    mapGroups: (code, pair) => then(code, code.call(f, `${pair}[0]`, `${pair}[1]`)),
    filter(code, item) {
      const verdict = code.call(f, item);
      const isYes = `${verdict} === true || (${verdict} && ${code.bind("isYes", meansYes)}(${verdict}))`;
      code.block(`if (${isYes})`, () => then(code, item));
    },
    filterMap(code, item) {
      const option = code.call(f, item);
      code.block(`if (${option}?._tag === "Some")`, () =>
        then(code, code.constant("item", `${option}.value`)),
      );
      code.line(
        `else if (${option}?._tag !== "None") throw new TypeError("its result is not an fp-ts Option");`,
      );
    },
    flatMap(code, item) {
      const length = code.facts.fewPartsOf(f);
      if (length) return unpacking(code, code.partsOf(code.call(f, item), length), then);
      const each = code.fresh("item");
      code.block(`for (const ${each} of ${code.call(f, item)})`, () => {
        then(code, each);
        // One item may give any number, so the budget is kept in here too.
        code.line(
          `if ((++ticks & 0x3fff) === 0 && ${code.bind("chain", chain)}.relieve()) return;`,
        );
        if (code.stopsEarly) code.line(`if (${code.bind("chain", chain)}.isFull()) return;`);
        code.enter(f);
      });
    },
  };
  return { emit: emitters[kind] };
}

export function sampling(
  { fraction, seed }: { fraction: number; seed: number },
  then: Emit,
): Operator {
  let stream = 0;
  let position = 0;
  const keeps = (): boolean => draw(stream, position++) < fraction;
  return {
    begin({ index, start }) {
      stream = absorb(absorb(0, seed), start === undefined ? index : 0);
      position = start ?? 0;
    },
    emit: (code, item) => code.block(`if (${code.bind("keeps", keeps)}())`, () => then(code, item)),
  };
}

export function indexing(then: Emit): Operator {
  const counter = { next: 0 };
  return {
    begin: ({ start }) => void (counter.next = start!),
    emit(code, item) {
      const index = code.constant("index", `${code.bind("counter", counter)}.next++`);
      then(code, code.record(2, [item, index]));
    },
  };
}

export function pairing(value: unknown, then: Emit): Operator {
  const side = { value };
  return {
    emit: (code, item) =>
      then(code, code.constant("pair", `[${item}, ${code.bind("side", side)}.value]`)),
  };
}
