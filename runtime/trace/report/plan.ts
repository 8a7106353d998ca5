import { unevenness } from "../explain/stats.js";
import {
  isApportioned,
  type StageSummary,
  type Summary,
  timeOf,
  type Use,
} from "../explain/summary.js";
import { counted, duration, most, ratio, shareOf, size, sum, whole } from "../explain/units.js";
import type { Step } from "../record/record.js";
import { type Content, type Markup, markup } from "./markup.js";
import { bar, section, timeBar } from "./parts.js";

const MOST_HANDLERS = 12;

interface Node {
  readonly use: Use;
  readonly name: Content;
  readonly details?: readonly string[];
  readonly depth?: number;
  readonly rows?: number;
  readonly bytes?: string | false;
  readonly micros?: number;
  readonly isEstimate?: boolean;
  /** For an operator that has no time of its own: whose it is counted in. */
  readonly timeNote?: string;
}

function row(node: Node, longest: number): Markup {
  const { use, name, details = [], depth = 0, rows, bytes, micros, isEstimate, timeNote } = node;
  const time =
    micros === undefined
      ? markup`<small>${timeNote}</small>`
      : [isEstimate && "≈ ", duration(micros)];
  return markup`<tr>
<td class="node" style="--depth:${depth}"><i class="${use}"></i><div>
${name}${details.map((line) => markup`<small>${line}</small>`)}</div></td>
<td class="figure rows">${rows !== undefined && whole(rows)}</td><td class="figure">${bytes}</td>
<td class="figure">${time}</td>
<td class="gauge">${micros !== undefined && bar(shareOf(micros, longest), use)}</td></tr>`;
}

/** How many forks lie before a step. */
function depthOf(steps: readonly Step[], { parent }: Step): number {
  const isFork = steps.filter((step) => step.parent === parent).length > 1;
  return (isFork ? 1 : 0) + (parent < 0 ? 0 : depthOf(steps, steps[parent]));
}

function pipelineNodes(stage: StageSummary): Node[] {
  const { steps, sent } = stage;
  // A join against a table that every rank has moves nothing.
  const stores = new Set(
    steps.flatMap(({ name, store }) =>
      store && (name.startsWith("into ") || sent[store] > 0) ? store : [],
    ),
  );
  const operators = steps.map((step): Node => {
    const fused = steps.filter(({ loop }) => loop === step.loop);
    const loopTime = timeOf(stage, step.loop);
    const node = {
      use: "compute",
      name: step.name,
      details: step.handlers,
      depth: depthOf(steps, step),
      rows: step.rows,
    } as const;
    // What a store's inlet does outside the loop is shown with the store.
    const own = step.store ? 0 : step.ownMicros;
    if (isApportioned(stage, step.loop)) {
      const share = step.micros / sum(fused.map(({ micros }) => micros));
      return { ...node, micros: share * loopTime + own, isEstimate: fused.length > 1 };
    }
    if (step !== fused[0]) return { ...node, micros: own || undefined, timeNote: "same loop" };
    const whose =
      fused.length > 1 ? [`one loop with ${counted(fused.length - 1, "more operator")}`] : [];
    return { ...node, details: [...step.handlers, ...whose], micros: loopTime + own };
  });
  const merges = [...stores].map((store): Node => {
    const inlets = steps.filter((step) => step.store === store).map(({ ownMicros }) => ownMicros);
    const rest = timeOf(stage, `receive for ${store}`) + timeOf(stage, `complete ${store}`);
    const isFilled = steps.some(({ name }) => name === `into ${store}`);
    return {
      use: "merge",
      name: isFilled ? markup`<b>${store}</b>` : `look-ups in ${store} for other ranks`,
      bytes: sent[store] > 0 && `${size(sent[store])} sent`,
      micros: sum(inlets) + rest,
    };
  });
  const input: Node = {
    use: "read",
    name: markup`<b>${stage.input}</b>`,
    rows: stage.rows,
    bytes: stage.bytesRead > 0 && `${size(stage.bytesRead)} read`,
    micros: stage.time.read,
  };
  return [input, ...operators, ...merges];
}

function bodyNodes(stage: StageSummary): Node[] {
  const handlers = stage.activities.filter(({ messages }) => messages > 0);
  const rest = handlers.slice(MOST_HANDLERS);
  const nodes = handlers
    .slice(0, MOST_HANDLERS)
    .map(({ name, messages, micros }): Node => ({ use: "compute", name, rows: messages, micros }));
  if (rest.length > 0) {
    const [rows, micros] = [sum(rest.map((it) => it.messages)), sum(rest.map((it) => it.micros))];
    nodes.push({ use: "compute", name: counted(rest.length, "more handler"), rows, micros });
  }
  const bytes = stage.bytesSent > 0 && `${size(stage.bytesSent)} sent`;
  const name = markup`<b>${stage.input}</b>`;
  return [{ use: "compute", name, bytes, micros: timeOf(stage, stage.input) }, ...nodes];
}

function nodesOf(stage: StageSummary): Node[] {
  const nodes = stage.kind === "spmd" ? bodyNodes(stage) : pipelineNodes(stage);
  if (stage.bytesSpilled === 0) return nodes;
  const bytes = `${size(stage.bytesSpilled)} written`;
  return [...nodes, { use: "spill", name: "spill to disk", bytes, micros: stage.time.spill }];
}

export function planSection({ stages }: Summary): Markup {
  const nodes = stages.map(nodesOf);
  const longest = most(nodes.flat().map(({ micros = 0 }) => micros));
  const cards = stages.map((stage, at) => {
    const { number, micros, runs, busy } = stage;
    const facts = [
      runs > 1 && `ran ${whole(runs)} times`,
      busy.length > 1 && `busiest rank ${ratio(unevenness(busy))} the mean`,
    ];
    return markup`<article class="card stage" id="stage-${number}">
<header><h3>Stage ${number}</h3>
<b>${duration(micros)}</b><small>${facts.filter(Boolean).join(" · ")}</small>${timeBar(stage.time)}</header>
<table><thead><tr><td></td>
<th>${stage.kind === "spmd" ? "messages" : "rows in"}</th><th>bytes</th><th>time</th><td class="gauge"></td>
</tr></thead>
<tbody>${nodes[at].map((node) => row(node, longest))}</tbody></table></article>`;
  });
  const lead =
    stages.length > 0
      ? "Beside each stage is how long it lasted. Beside each step is its time on all ranks together."
      : "The run ended before its first stage.";
  return section("plan", "The plan", lead, cards);
}
