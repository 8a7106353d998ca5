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

/** For each layer, the share of each column that these ranks spent in it. */
function sharesOf(ranks: readonly RankTrace[], micros: number): Float64Array[] {
  const layers = LAYERS.map(() => new Float64Array(COLUMNS));
  const scale = COLUMNS / micros;
  const spread = (layer: Float64Array, from: number, to: number, share: number): void => {
    for (let column = Math.floor(from); column < Math.min(to, COLUMNS); column++) {
      layer[column] += ((Math.min(to, column + 1) - Math.max(from, column)) * share) / ranks.length;
    }
  };
  for (const { record, toRunTime, isComplete } of ranks) {
    if (!record) continue;
    const { buckets, until } = record;
    spread(layers[LAYERS.indexOf("start")], 0, toRunTime(0) * scale, 1);
    if (isComplete) spread(layers[LAYERS.indexOf("idle")], toRunTime(until) * scale, COLUMNS, 1);
    for (
      let at = 0, from = 0;
      at < buckets.micros.length;
      at += KINDS.length, from += buckets.width
    ) {
      const to = Math.min(until, from + buckets.width);
      const [left, right] = [toRunTime(from) * scale, toRunTime(to) * scale];
      for (let kind = 0; kind < KINDS.length; kind++) {
        const spent = buckets.micros[at + kind];
        if (spent > 0) spread(layers[kind], left, right, shareOf(spent, to - from));
      }
    }
  }
  return layers;
}

/** Each layer is drawn from the floor to its top, and the lower ones over it. */
function lane(layers: readonly Float64Array[]): Markup[] {
  const tops = new Float64Array(COLUMNS);
  const paths = layers.flatMap((layer, at) => {
    if (!layer.some((share) => share > 0.01)) return [];
    let [path, level] = [`M0 ${HEIGHT}`, HEIGHT];
    for (let column = 0; column < COLUMNS; column++) {
      const next = Math.max(0, Math.round(HEIGHT * (1 - (tops[column] += layer[column]))));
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
    const layers = sharesOf(
      band.ranks.map((rank) => trace.ranks[rank]),
      trace.micros,
    );
    const busy = sum(layers.slice(0, WORKING).map((layer) => layer.reduce((a, b) => a + b)));
    return markup`<span>${bandName(band)}</span>
<svg class="lane" role="img" aria-label="${bandName(band)}" viewBox="0 0 ${COLUMNS} ${HEIGHT}" preserveAspectRatio="none">
${lane(layers)}</svg><span>${percent(busy / COLUMNS)} busy</span>`;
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
