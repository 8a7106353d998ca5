// The pieces that the sections of the page share.
import { type TimeByUse, type Use, USE_NAMES, USES } from "../explain/summary.js";
import { duration, percent, shareOf, sum } from "../explain/units.js";
import { type Content, type Markup, markup } from "./markup.js";

export const section = (id: string, title: string, lead: Content, body: Content): Markup =>
  markup`<section id="${id}"><h2>${title}</h2><p class="lead">${lead}</p>${body}</section>`;

export const bar = (share: number, use: Use): Markup =>
  markup`<span class="bar"><i class="${use}" style="width:${100 * Math.min(1, share)}%"></i></span>`;

export function timeBar(time: TimeByUse): Markup {
  const total = sum(Object.values(time));
  const pieces = USES.filter((use) => time[use] > total / 500).map((use) => {
    const share = shareOf(time[use], total);
    const title = `${USE_NAMES[use]}: ${duration(time[use])}, ${percent(share)}`;
    return markup`<i class="${use}" style="flex:${1000 * share}" title="${title}"></i>`;
  });
  return markup`<div class="stack">${pieces}</div>`;
}

export const legend = (entries: ReadonlyArray<readonly [style: string, label: Content]>): Markup =>
  markup`<p class="legend">${entries.map(
    ([style, label]) => markup`<span><i class="${style}"></i>
${label}</span>`,
  )}</p>`;

/** Round times along a run, under a chart that spans it. */
export function timeAxis(micros: number): Markup {
  const power = 10 ** Math.floor(Math.log10(Math.max(6, micros) / 6));
  const step = [1, 2, 5, 10].map((times) => times * power).find((it) => micros / it <= 6)!;
  // A label starts at its tick, so the last needs room after it.
  const ticks = Array.from({ length: Math.ceil((0.9 * micros) / step) }, (_, at) => at * step);
  const label = (time: number): string => (time === 0 ? "0" : duration(time).replace(/\.0+ /, " "));
  return markup`<div class="axis">
${ticks.map((time) => markup`<span style="left:${(100 * time) / micros}%">${label(time)}</span>`)}</div>`;
}

export interface Band {
  readonly label: string;
  readonly ranks: readonly number[];
}

/** Neighbouring ranks, joined where there are more than `most`. */
export function bandsOf(count: number, most: number): Band[] {
  const width = Math.ceil(count / most);
  return Array.from({ length: Math.ceil(count / width) }, (_, band) => {
    const first = band * width;
    const ranks = Array.from({ length: Math.min(width, count - first) }, (_, at) => first + at);
    return { ranks, label: ranks.length > 1 ? `${first}–${ranks.at(-1)}` : String(first) };
  });
}

export const bandName = ({ ranks, label }: Band): string =>
  `${ranks.length > 1 ? "ranks" : "rank"} ${label}`;
