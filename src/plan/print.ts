import {
  handlerLabel,
  inputLabel,
  opLabel,
  resultLabel,
  storeLabel,
  summarisedLabel,
} from "./labels.js";
import { type Phase, phasesOf, type Plan, type Route, type Stage } from "./plan.js";

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

/** `notes` gives what only the runtime knows of a phase, such as how its files will be read. */
export function printPlan(plan: Plan, notes: (phase: Phase) => readonly string[]): string {
  const phases = phasesOf(plan.stages);

  function routes(list: readonly Route[]): string[] {
    const branches = list.map(({ op, next }) => {
      const [heading, ...handlers] = opLabel(plan, op, summarisedLabel);
      return [heading, ...indented(handlers), ...routes(next)];
    });
    return list.length === 1 ? branches[0] : branches.flatMap((b) => ["branch", ...indented(b)]);
  }

  function stage(part: Stage): string[] {
    if (part.kind === "spmd") {
      return [`on every rank: ${handlerLabel(part.body)}`, `  ${storeLabel(plan, part.store)}`];
    }
    if (part.kind === "loop") {
      const [initial, state, next, final] = [part.initial, part.state, part.next, part.final].map(
        (store) => storeLabel(plan, store),
      );
      const rounds = part.changes ? `until stable, at most ${part.times}` : part.times;
      return [
        `repeat ${rounds} times, with ${initial} and then each ${next} as ${state}, giving ${final}`,
        ...indented(part.body.flatMap(stage)),
      ];
    }
    const { input } = part;
    const codec = input.kind === "files" && input.codec ? [handlerLabel(input.codec)] : [];
    return [
      `phase ${phases.indexOf(part) + 1}: for_all ${inputLabel(plan, input)}`,
      ...indented([...indented([...codec, ...notes(part)]), ...routes(part.routes)]),
    ];
  }

  return [...plan.stages.flatMap(stage), `result: ${resultLabel(plan, plan.result)}`].join("\n");
}
