// report.html: the answer first, then the evidence. It has no script and loads nothing.
import type { Finding } from "../explain/findings.js";
import type { Summary } from "../explain/summary.js";
import { counted, duration, percent, shareOf, size, sum, whole } from "../explain/units.js";
import { balancingSection } from "./balancing.js";
import { keysSection } from "./keys.js";
import { type Markup, markup } from "./markup.js";
import { memorySection } from "./memory.js";
import { planSection } from "./plan.js";
import { style } from "./style.js";
import { timelineSection } from "./timeline.js";
import { trafficSection } from "./traffic.js";
import { userSection } from "./user-events.js";

/** Advice is our own text, with code between backquotes. */
const withCode = (advice: string): Array<Markup | string> =>
  advice.split("`").map((part, at) => (at % 2 === 1 ? markup`<code>${part}</code>` : part));

function answer({ capacity, trace, caveats }: Summary, findings: readonly Finding[]): Markup {
  const { failure } = trace;
  const cards = findings.map(
    ({ use, micros, headline, evidence, advice }) => markup`<article class="card finding ${use}">
<p class="share">${percent(shareOf(micros, capacity))}<small>of all ranks' time</small></p>
<div><h3>${headline}</h3><p>${evidence}</p><p class="advice">${withCode(advice)}</p></div></article>`,
  );
  return markup`<section id="why">
${
  failure &&
  markup`<article class="card failure"><h3>The run ended early: ${failure.code}</h3>
<pre>${failure.message}</pre></article>`
}
<h2>Why is it slow?</h2><div class="findings">${cards}</div>
${caveats.map((text) => markup`<p class="caveat">${text}</p>`)}</section>`;
}

function figures(summary: Summary): Markup {
  const { trace, rowsRead, bytesRead, bytesSent, peakResident, activities, records } = summary;
  const messages = sum(activities.map((activity) => activity.messages));
  const all = [
    [
      duration(trace.micros),
      `on ${counted(trace.ranks.length, trace.isSimulated ? "simulated rank" : "rank")}`,
    ],
    rowsRead > 0 && [whole(rowsRead), bytesRead > 0 ? `rows from ${size(bytesRead)}` : "rows read"],
    messages > 0 && [whole(messages), "messages"],
    records[0].phases > summary.stages.length && [whole(records[0].phases), "phases"],
    trace.ranks.length > 1 && [size(bytesSent), "between ranks"],
    [size(peakResident), "peak memory"],
  ].filter((figure) => figure !== false);
  return markup`<div class="figures">
${all.map(([value, label]) => markup`<p><b>${value}</b><small>${label}</small></p>`)}</div>`;
}

export function reportPage(summary: Summary, findings: readonly Finding[]): string {
  const { program, startedAt } = summary.trace;
  const when = `${startedAt.slice(0, 19).replace("T", " ")} UTC`;
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${program} · rankflow trace</title>${style}</head>
<body><header class="top"><div><small>rankflow trace · ${when}</small><h1>${program}</h1></div>
${figures(summary)}</header>
<main>${answer(summary, findings)}
${timelineSection(summary)}
${planSection(summary)}
${balancingSection(summary)}
<div class="columns">${trafficSection(summary)}${memorySection(summary)}</div>
${keysSection(summary)}
${userSection(summary)}</main></body></html>
`.source;
}
