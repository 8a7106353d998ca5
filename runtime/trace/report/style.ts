import { markup } from "./markup.js";

// A use of time has one colour everywhere: its class sets `--c`, and whatever draws it reads that.
export const style = markup`<style>
:root { color-scheme: light dark; --page: #f6f5f1; --card: #fff; --ink: #1c2230; --quiet: #646b7a; --rule: #e4e3de;
  --read: #2f7de1; --compute: #ef8a2b; --merge: #8a5cd6; --spill: #dc3d55; --other: #98a1b2; --outside: #17a589; --idle: #eceef2; --start: #d5dae4; }
@media (prefers-color-scheme: dark) {
  :root { --page: #12151c; --card: #1b202a; --ink: #e8ebf1; --quiet: #99a2b3; --rule: #2c3340;
    --read: #4f97f2; --compute: #f59d4a; --merge: #a37ff0; --spill: #f0607a; --other: #6c778b; --outside: #2fc0a3; --idle: #262d3a; --start: #3a4354; }
}
.read { --c: var(--read) } .compute { --c: var(--compute) } .merge { --c: var(--merge) } .spill { --c: var(--spill) }
.other { --c: var(--other) } .outside { --c: var(--outside) } .idle { --c: var(--idle) } .start { --c: var(--start) }

* { box-sizing: border-box; margin: 0 }
body { max-width: 1120px; margin: auto; padding: 32px 24px 64px; background: var(--page); color: var(--ink); overflow-wrap: anywhere;
  font: 14px/1.5 Inter, system-ui, -apple-system, "Segoe UI", sans-serif }
h1 { font-size: 28px; line-height: 1.2; letter-spacing: -.02em }
h2 { font-size: 18px; letter-spacing: -.01em }
h3 { font-size: 14px }
h1, h2, h3, b { font-weight: 600 }
small, .quiet, .lead, .legend, th { color: var(--quiet); font-weight: 400 }
small, th, .legend { font-size: 12px }
code, pre { font: 12.5px/1.5 ui-monospace, "SF Mono", Menlo, Consolas, monospace; white-space: pre-wrap }
section { margin-top: 30px; min-width: 0 }
.lead { margin-bottom: 10px }
table { width: 100%; border-collapse: collapse }
.card { padding: 16px 20px; background: var(--card); border: 1px solid var(--rule); border-radius: 12px; min-width: 0 }
.card > header { display: flex; flex-wrap: wrap; gap: 2px 12px; align-items: baseline; margin-bottom: 6px }
.columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr)); gap: 12px }
.columns > section { display: flex; flex-direction: column }
.columns > section > .card { flex: 1; display: grid; align-content: center }
.figure { padding-left: 16px; text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }

.top { display: flex; flex-wrap: wrap; gap: 16px 40px; align-items: end; justify-content: space-between }
.figures { display: flex; flex-wrap: wrap; gap: 8px 32px }
.figures b { display: block; font-size: 20px; line-height: 1.2; letter-spacing: -.02em }

.findings { display: grid; gap: 8px; margin-top: 10px }
.finding { display: grid; grid-template-columns: 112px 1fr; gap: 16px; align-items: center; padding-block: 12px; box-shadow: inset 5px 0 var(--c) }
.finding.idle, .finding.start { --c: var(--quiet) }
.share { color: var(--c); font-size: 24px; font-weight: 600; line-height: 1.15; letter-spacing: -.02em; text-align: center }
.share small { display: block; font-size: 11px; letter-spacing: 0 }
.finding:first-child { padding-block: 18px }
.finding:first-child .share { font-size: 38px }
.finding:first-child h3 { font-size: 20px; letter-spacing: -.015em }
.advice { color: var(--quiet) }
.advice::before { content: "→ " }
.caveat { margin-top: 8px; color: var(--quiet); font-size: 13px }
.failure { margin-bottom: 24px; border-color: var(--spill) }
.failure h3 { margin-bottom: 4px; color: var(--spill); font-size: 16px }

.legend { display: flex; flex-wrap: wrap; gap: 2px 18px; margin-top: 10px }
.legend i { display: inline-block; width: 10px; height: 10px; margin-right: 6px; border-radius: 3px; background: var(--c) }
.legend i.idle { box-shadow: inset 0 0 0 1px var(--start) }
.legend i.mean { height: 4px; border-top: 1px dashed var(--ink); border-radius: 0; background: none }
.legend b { color: var(--ink) }
.bar, .stack { display: flex; height: 8px; overflow: hidden; border-radius: 4px; background: var(--idle) }
.bar i, .stack i { background: var(--c) }
.bar i { min-width: 2px; border-radius: 4px }
.gauge { width: 20%; padding-left: 16px }
.axis { position: relative; height: 20px; overflow: hidden; color: var(--quiet); font-size: 11px }
.axis span { position: absolute; padding: 3px 0 0 4px; border-left: 1px solid var(--rule); white-space: nowrap }

.lanes { display: grid; grid-template-columns: auto minmax(0, 1fr) auto; gap: 3px 12px; align-items: center }
.lanes > span { color: var(--quiet); font-size: 12px; line-height: 1; white-space: nowrap }
.lane { width: 100%; height: var(--lane); border-radius: 4px }
.lane path { fill: var(--c); shape-rendering: crispEdges }
.phases { position: relative; height: 20px }
.phases a { position: absolute; height: 100%; overflow: hidden; border: solid var(--other); border-width: 0 0 2px; outline: 1px solid var(--card);
  color: var(--quiet); font-size: 11px; text-align: center; text-decoration: none; white-space: nowrap }

.stage { position: relative }
.stage + .stage { margin-top: 18px }
.stage + .stage::before { content: ""; position: absolute; top: -19px; left: 24px; height: 18px; border-left: 2px solid var(--start) }
.stage .stack { width: 20%; margin-left: auto; align-self: center }
.stage th { width: 12%; padding-left: 16px; text-align: right; white-space: nowrap }
.stage tbody td { padding-block: 4px; vertical-align: top }
.stage tbody .bar { margin-top: 7px }
.node { position: relative; padding-left: calc(24px + 18px * var(--depth)) }
.node small { display: block }
.node i { position: absolute; top: 9px; left: calc(18px * var(--depth)); width: 10px; height: 10px; border-radius: 50%; background: var(--c); box-shadow: 0 0 0 2px var(--card) }
.node i:not(.compute) { border-radius: 2px }
.node::before { content: ""; position: absolute; inset: 0 auto 0 4px; border-left: 2px solid var(--start) }
tr:first-child > .node::before { top: 12px }
tr:last-child > .node::before { bottom: calc(100% - 12px) }

.matrix { table-layout: fixed; border-collapse: separate; border-spacing: 3px; font-size: 12px; text-align: center }
.matrix th { white-space: nowrap }
.matrix td { height: 40px; border-radius: 6px; background: color-mix(in srgb, var(--merge) var(--heat), var(--idle)) }
.matrix .hot { color: var(--card) }
.matrix .self { background: none; box-shadow: inset 0 0 0 1px var(--rule) }
.matrix.dense { border-spacing: 1px }
.matrix.dense td { height: 12px; padding: 0; border-radius: 2px }
.matrix.dense th { font-size: 10px; line-height: 1 }
.matrix tr:first-child th:first-child { width: 52px }

.plot, .plot + .axis { margin-left: 52px }
.plot { position: relative; height: 130px; border-bottom: 1px solid var(--rule) }
.plot span { position: absolute; left: -52px; right: 0; border-top: 1px dotted var(--rule); color: var(--quiet); font-size: 11px }
.plot svg { display: block; width: 100%; height: 100% }
.area { fill: var(--c); opacity: .16 }
.line { fill: none; stroke: var(--c); stroke-width: 2; stroke-linejoin: round; vector-effect: non-scaling-stroke }

.keys td, .list td { padding-block: 2px }
.keys .gauge { width: 45% }
.keys .figure { width: 56px }
.list td { vertical-align: top }
.list td + td { padding-left: 16px }
.list .figure:first-child { padding-left: 0 }
.note { width: 100%; white-space: pre-wrap }

.pairs { position: relative; display: flex; gap: 4px; height: 120px; border-bottom: 1px solid var(--rule) }
.pairs.dense { gap: 0 }
.pairs div { display: flex; flex: 1; align-items: end; justify-content: center }
.pairs i { flex: 1; max-width: 36px; border-radius: 2px 2px 0 0; background: var(--c) }
.pairs hr { position: absolute; width: 100%; border: 0; border-top: 1px dashed var(--ink); opacity: .6; pointer-events: none }
.ends { display: flex; justify-content: space-between; color: var(--quiet); font-size: 11px }

@media (max-width: 640px) {
  body { padding: 20px 12px }
  .card { padding-inline: 12px }
  .finding { grid-template-columns: 1fr; gap: 4px; padding-left: 18px }
  .share { text-align: left }
  .stage .gauge { display: none }
  .stage .figure, .stage th { padding-left: 8px; font-size: 12px; white-space: normal; overflow-wrap: normal }
  .axis span:nth-child(even) { display: none }
}
@media print { * { print-color-adjust: exact } .card { break-inside: avoid } }
</style>`;
