// Two flows matched by key. `null` is a key like any other. Results come in no order.
// A join holds one side and streams the other past it. A small held side is copied to every rank,
// and then nothing else moves; otherwise both sides are shuffled.
import type { Option } from "fp-ts/lib/Option.js";
import type { These } from "fp-ts/lib/These.js";
import { checkCount } from "../arguments.js";
import { builtIn } from "../built-in.js";
import {
  asFlow,
  type Flow,
  type JoinMode,
  type Keyed,
  narrow,
  type Node,
  node,
  nodeOf,
  type Step,
} from "../flow.js";
import { handler } from "../handler.js";
import { distinct } from "./by-key.js";
import type { Fn } from "./types.js";

type Match = (left: Keyed, right: Keyed) => Node;

function matching<A, B>(
  caller: string,
  match: Match,
  other: Flow<unknown>,
  leftKey: unknown,
  rightKey: unknown,
): Step<A, B> {
  const right = { parent: nodeOf(caller, other), key: handler(`${caller} right key`, rightKey) };
  const key = handler(`${caller} left key`, leftKey);
  return (flow) => asFlow(match({ parent: nodeOf(caller, flow), key }, right));
}

const joined =
  (mode: JoinMode): Match =>
  (left, right) =>
    node({ kind: "join", mode, left, right });
const cogrouped: Match = (left, right) =>
  node({ kind: "groups", sides: [left, right], arrays: true });

/** Every pair with equal keys. Holds the side whose input is clearly smaller, else `right`. */
export function join<A, B, K>(
  right: Flow<B>,
  leftKey: Fn<A, K>,
  rightKey: Fn<B, K>,
): Step<A, readonly [A, B]> {
  checkCount(
    "join",
    arguments,
    3,
    "The other kinds are leftJoin, fullJoin, semiJoin and antiJoin.",
  );
  return matching("join", joined("inner"), right, leftKey, rightKey);
}

/** As `join`, and an item with no match comes once, with `none`. Holds `right`. */
export function leftJoin<A, B, K>(
  right: Flow<B>,
  leftKey: Fn<A, K>,
  rightKey: Fn<B, K>,
): Step<A, readonly [A, Option<B>]> {
  return matching("leftJoin", joined("left"), right, leftKey, rightKey);
}

/** As `join`, and an item of either side with no match comes alone. Shuffles and holds both sides. */
export function fullJoin<A, B, K>(
  right: Flow<B>,
  leftKey: Fn<A, K>,
  rightKey: Fn<B, K>,
): Step<A, These<A, B>> {
  const match: Match = (...sides) =>
    narrow(node({ kind: "groups", sides }), { kind: "flatMap", f: builtIn.outerPairs });
  return matching("fullJoin", match, right, leftKey, rightKey);
}

/** The items that have a match, each once. Holds the keys of `right`. */
export function semiJoin<A, B, K>(
  right: Flow<B>,
  leftKey: Fn<A, K>,
  rightKey: Fn<B, K>,
): Step<A, A> {
  return matching("semiJoin", joined("semi"), right, leftKey, rightKey);
}

/** The items that have no match. Holds the keys of `right`. */
export function antiJoin<A, B, K>(
  right: Flow<B>,
  leftKey: Fn<A, K>,
  rightKey: Fn<B, K>,
): Step<A, A> {
  return matching("antiJoin", joined("anti"), right, leftKey, rightKey);
}

/** Each key of either side, with its items from both. Shuffles and holds both sides. */
export function cogroup<A, B, K>(
  right: Flow<B>,
  leftKey: Fn<A, K>,
  rightKey: Fn<B, K>,
): Step<A, readonly [K, readonly [A[], B[]]]> {
  return matching("cogroup", cogrouped, right, leftKey, rightKey);
}

function byItem<A>(caller: string, mode: JoinMode, other: Flow<A>): Step<A, A> {
  const key = builtIn.itself;
  const right = { parent: nodeOf(caller, other), key };
  return (flow) => asFlow(joined(mode)({ parent: nodeOf(caller, flow), key }, right));
}

/** The distinct items that are in both flows. Holds the distinct items of `other`, and the result. */
export function intersection<A>(other: Flow<A>): Step<A, A> {
  const shared = byItem("intersection", "semi", other);
  return (flow) => distinct(shared(flow));
}

/** The items that are not in `other`, repeats included. Holds the distinct items of `other`. */
export function subtract<A>(other: Flow<A>): Step<A, A> {
  return byItem("subtract", "anti", other);
}
