import { aBoolean, aDirectory, aFunction, check, checkOptions, wholeFrom } from "../arguments.js";
import { builtIn } from "../built-in.js";
import { asFlow, narrow, type Node, node, nodeOf, type Step } from "../flow.js";
import type { JobNode } from "../job.js";
import { roundsIn } from "../plan/graph.js";
import { totalOf } from "./results.js";

/** The number of distinct items that the two flows have a different number of. */
function differences(before: Node, after: Node): JobNode {
  const parents = [
    narrow(before, { kind: "map", f: builtIn.removed }),
    narrow(after, { kind: "map", f: builtIn.added }),
  ];
  const balances = node({
    kind: "aggregate",
    from: { parent: node({ kind: "union", parents }), key: builtIn.first },
    aggregator: { kind: "sum", of: builtIn.second },
  });
  return totalOf(narrow(balances, { kind: "filter", f: builtIn.second }), { kind: "count" });
}

/**
 * Applies `step` `times` times; with `untilStable`, stops once a round gives back the items that it
 * was given, in any order. `step` itself is called once, to describe a round. The ranks hold the
 * state, and each other flow that a round uses is computed and partitioned once. With
 * `checkpoint`, each round is stored in that directory, and a later run goes on from the last.
 */
export function iterate<A>(
  step: Step<A, A>,
  options: { times: number; untilStable?: boolean; checkpoint?: string },
): Step<A, A> {
  const rounds = wholeFrom(0);
  check("iterate", "the step", step, aFunction);
  checkOptions("iterate", options, {
    times: { ...rounds, accepts: (value) => value === Infinity || rounds.accepts(value) },
    untilStable: aBoolean,
    checkpoint: aDirectory,
  });
  const { times, untilStable, checkpoint } = options;
  if (!(untilStable && times === Infinity)) check("iterate", "times", times, rounds);
  return (flow) => {
    const round = node({ kind: "round", initial: nodeOf("iterate", flow) });
    if (times === 0) return flow;
    const body = node({
      kind: "hold",
      parent: nodeOf("iterate", step(asFlow(round))),
      options: {},
    });
    if (!roundsIn(body).has(round)) {
      return asFlow(
        checkpoint ? node({ kind: "hold", parent: body, options: { checkpoint } }) : body,
      );
    }
    const changes = untilStable ? differences(round, body) : undefined;
    return asFlow(node({ kind: "iterate", round, body, times, changes, checkpoint }));
  };
}
