import { type Summary, type Use, USE_NAMES, USES } from "../explain/summary.js";
import { duration, percent, shareOf, sum } from "../explain/units.js";
import type { RankTrace, Trace } from "../gather/trace.js";
import { KINDS, WORKING } from "../record/record.js";
import { type Markup, markup } from "./markup.js";
import { bandName, bandsOf, legend, section, timeAxis } from "./parts.js";

const COLUMNS = 200;
const HEIGHT = 40;
const MOST_LANES = 32;
const MOST_PHASES = 300;
const LAYERS: readonly Use[] = [...KINDS, "start"];

/** One use of time along a lane. */
interface Layer {
  /** Of each column. */
  readonly shares: Float64Array;
  micros: number;
}

/** By their place in `LAYERS`, the mean of these ranks. */
function layersOf(ranks: readonly RankTrace[], run: number): Layer[] {
  const layers = LAYERS.map(() => ({ shares: new Float64Array(COLUMNS), micros: 0 }));
  const scale = COLUMNS / run;
  function spread(layer: Layer, from: number, to: number, micros: number): void {
    const share = micros / Math.max(1, to - from) / ranks.length;
    const right = Math.min(COLUMNS, to * scale);
    layer.micros += micros / ranks.length;
    for (let left = from * scale, column = Math.floor(left); left < right; left = ++column)
      layer.shares[column] += (Math.min(right, column + 1) - left) * share;
  }
  for (const { record, toRunTime, isComplete } of ranks) {
    if (!record) continue;
    let from = toRunTime(0);
    spread(layers[LAYERS.indexOf("start")], 0, from, from);
    for (const { end, micros } of record.stretches) {
      const to = toRunTime(end);
      for (let kind = 0; kind < KINDS.length; kind++)
        if (micros[kind] > 0) spread(layers[kind], from, to, micros[kind]);
      from = to;
    }
    if (isComplete) spread(layers[LAYERS.indexOf("idle")], from, run, run - from);
  }
  return layers;
}

/** Each layer is drawn from the floor to its top, and the lower ones over it. */
function lane(layers: readonly Layer[], run: number): Markup[] {
  const tops = new Float64Array(COLUMNS);
  const paths = layers.flatMap(({ shares, micros }, at) => {
    if (micros < run / COLUMNS / 100) return [];
    let [path, level] = [`M0 ${HEIGHT}`, HEIGHT];
    for (let column = 0; column < COLUMNS; column++) {
      const next = Math.max(0, Math.round(HEIGHT * (1 - (tops[column] += shares[column]))));
      if (next !== level) path += `H${column}V${(level = next)}`;
    }
    return [markup`<path class="${LAYERS[at]}" d="${path}H${COLUMNS}V${HEIGHT}Z"/>`];
  });
  return paths.reverse();
}

/** Rank 0's phases. One that is too short to see is left out. */
function stageBand({ ranks, micros }: Trace): Markup | false {
  const phases = ranks[0].events.flatMap((it) => (it.type === "phase" && !it.isNested ? [it] : []));
  const wide = phases.filter(({ at, end }) => end - at >= micros / MOST_PHASES);
  if (wide.length === 0) return false;
  const isOneStage = phases.length > 1 && phases.every(({ stage }) => stage === phases[0].stage);
  const boxes = wide.map(({ at, end, stage, number }) => {
    const title = `phase ${number}, stage ${stage + 1}: ${duration(end - at)}`;
    const share = (end - at) / micros;
    const [word, figure] = isOneStage ? ["phase", number] : ["stage", stage + 1];
    const label = share > 0.08 ? `${word} ${figure}` : share > 0.02 && figure;
    return markup`<a href="#stage-${stage + 1}" title="${title}" style="left:${(100 * at) / micros}%;width:${100 * share}%">${label}</a>`;
  });
  return markup`<span></span><div class="phases">${boxes}</div><span></span>`;
}

export function timelineSection({ trace, time, capacity }: Summary): Markup {
  const bands = bandsOf(trace.ranks.length, MOST_LANES);
  const lanes = bands.map((band) => {
    const layers = layersOf(
      band.ranks.map((rank) => trace.ranks[rank]),
      trace.micros,
    );
    const busy = sum(layers.slice(0, WORKING).map(({ micros }) => micros));
    return markup`<span>${bandName(band)}</span>
<svg class="lane" role="img" aria-label="${bandName(band)}" viewBox="0 0 ${COLUMNS} ${HEIGHT}" preserveAspectRatio="none">
${lane(layers, trace.micros)}</svg><span>${percent(shareOf(busy, trace.micros))} busy</span>`;
  });
  const height = bands.length <= 4 ? 44 : bands.length <= 12 ? 28 : 15;
  const uses = USES.filter((use) => time[use] > capacity / 1000);
  return section(
    "timeline",
    "The ranks over time",
    "For every slice, send and event, open trace.json at ui.perfetto.dev.",
    markup`<div class="card"><div class="lanes" style="--lane:${height}px">
${stageBand(trace)}${lanes}<span></span>${timeAxis(trace.micros)}</div>
${legend(uses.map((use) => [use, markup`${USE_NAMES[use]} <b>${percent(shareOf(time[use], capacity))}</b>`]))}</div>`,
  );
}
