import type { Summary } from "../explain/summary.js";
import { most, size } from "../explain/units.js";
import type { RankTrace } from "../gather/trace.js";
import { type Markup, markup } from "./markup.js";
import { legend, section, timeAxis } from "./parts.js";

const COLUMNS = 200;
const HEIGHT = 100;

/** The sum over these ranks, where each has the value of its latest sample, or its peak in a column. */
function seriesOf(
  ranks: readonly RankTrace[],
  field: "heap" | "resident" | "spilled",
  micros: number,
): number[] {
  const series = new Array<number>(COLUMNS + 1).fill(0);
  for (const { record, toRunTime } of ranks) {
    const samples = record?.memory ?? [];
    let [next, latest] = [0, field === "spilled" ? 0 : (samples[0]?.[field] ?? 0)];
    for (let column = 0; column <= COLUMNS; column++) {
      let peak = latest;
      while (next < samples.length && toRunTime(samples[next].at) * COLUMNS <= column * micros)
        peak = Math.max(peak, (latest = samples[next++][field]));
      series[column] += peak;
    }
  }
  return series;
}

export function memorySection({ trace, bytesSpilled, peakResident }: Summary): Markup {
  const { ranks, micros } = trace;
  // Threads all see the memory of their one process.
  const byProcess = new Map(
    ranks.toReversed().map((it) => [`${it.record?.host} ${it.record?.pid}`, it]),
  );
  const resident = seriesOf([...byProcess.values()], "resident", micros);
  const [heap, spilled] = (["heap", "spilled"] as const).map((it) => seriesOf(ranks, it, micros));
  const top = 1.05 * most([...resident, ...heap, ...spilled]) || 1;
  const outline = (series: readonly number[]): string =>
    series
      .map((bytes, column) =>
        column > 0 && column < COLUMNS && bytes === series[column - 1]
          ? ""
          : `${column} ${Math.round(HEIGHT * (1 - bytes / top))}`,
      )
      .filter(Boolean)
      .join("L");
  const area = (style: string, series: readonly number[]): Markup =>
    markup`<path class="area ${style}" d="M0 ${HEIGHT}L${outline(series)}V${HEIGHT}Z"/>
<path class="line ${style}" d="M${outline(series)}"/>`;
  const chart = markup`<div class="plot"><span style="top:0">${size(top)}</span>
<span style="top:50%">${size(top / 2)}</span>
<svg role="img" aria-label="memory over time" viewBox="0 0 ${COLUMNS} ${HEIGHT}" preserveAspectRatio="none">
${area("other", resident)}${area("read", heap)}${bytesSpilled > 0 && area("spill", spilled)}</svg></div>`;
  const keys = legend([
    ["other", "resident"],
    ["read", "heaps and buffers"],
    ...(bytesSpilled > 0 ? [["spill", "spilled so far"] as const] : []),
  ]);
  const spills = bytesSpilled > 0 ? `${size(bytesSpilled)} went to disk.` : "Nothing was spilled.";
  return section(
    "memory",
    "Memory and spills",
    `At most ${size(peakResident)} was resident, on all ranks together. ${spills}`,
    markup`<div class="card">${chart}${timeAxis(micros)}${keys}</div>`,
  );
}
