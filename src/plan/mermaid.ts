import { handlerLabel, inputLabel, opLabel, storeLabel } from "./labels.js";
import { phasesOf, type Plan, type Route, type Stage, storesOf } from "./plan.js";

/** Paths and names stay text: whatever Mermaid or HTML could act on becomes an entity code. */
const quoted = (...lines: string[]): string =>
  `"${lines.map((line) => line.replace(/[^\p{L}\p{N} .,/_'()-]/gu, (c) => `#${c.codePointAt(0)};`)).join("<br>")}"`;

/** The plan as a Mermaid flowchart: a box a phase, with sends dotted. */
export function drawPlan(plan: Plan): string {
  const phases = phasesOf(plan.stages);
  const boxes = plan.stores.map((_, id) => `s${id}[(${quoted(storeLabel(plan, id))})]`);
  const edges: string[] = [];
  let nodes = 0;

  function box(...label: string[]): string {
    boxes.push(`  n${nodes}[${quoted(...label)}]`);
    return `n${nodes++}`;
  }

  function route(from: string, { op, next }: Route): void {
    const here = box(...opLabel(plan, op));
    edges.push(`${from} --> ${here}`);
    if (op.kind === "into") edges.push(`${here} -.-> s${op.store}`);
    const read = op.kind === "probe" ? [op.store] : op.kind === "side" ? storesOf(op.result) : [];
    for (const store of read) edges.push(`s${store} -.-> ${here}`);
    for (const branch of next) route(here, branch);
  }

  function stage(part: Stage): void {
    if (part.kind === "spmd") {
      return void edges.push(
        `${box("on every rank", handlerLabel(part.body))} -.-> s${part.store}`,
      );
    }
    if (part.kind === "loop") {
      edges.push(`s${part.initial} --> s${part.state}`, `s${part.next} --> s${part.final}`);
      edges.push(`s${part.next} -- ${quoted(`up to ${part.times} rounds`)} --> s${part.state}`);
      return part.body.forEach(stage);
    }
    const { input } = part;
    const number = phases.indexOf(part) + 1;
    boxes.push(`subgraph p${number}[${quoted(`phase ${number}`)}]`);
    const codec = input.kind === "files" && input.codec ? [handlerLabel(input.codec)] : [];
    const start = box(`for_all ${inputLabel(plan, input)}`, ...codec);
    if (input.kind === "store") edges.push(`s${input.store} --> ${start}`);
    for (const branch of part.routes) route(start, branch);
    boxes.push("end");
  }

  plan.stages.forEach(stage);
  for (const store of storesOf(plan.result)) edges.push(`s${store} --> result([result])`);
  return ["flowchart TD", ...[...boxes, ...edges].map((line) => `  ${line}`)].join("\n");
}
