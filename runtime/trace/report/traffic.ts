import type { Summary } from "../explain/summary.js";
import { counted, most, shareOf, size } from "../explain/units.js";
import { type Markup, markup } from "./markup.js";
import { bandName, bandsOf, section } from "./parts.js";

const MOST_BANDS = 32;
/** Beyond this many, a cell has no room for its figure. */
const MOST_LABELLED = 6;

export function trafficSection({ trace, bytesSent }: Summary): Markup {
  const title = "Who sent how much to whom";
  if (trace.ranks.length === 1)
    return section("traffic", title, "One rank has nobody to send to.", false);
  const bands = bandsOf(trace.ranks.length, MOST_BANDS);
  const width = bands[0].ranks.length;
  const cells = bands.map(() => bands.map(() => ({ frames: 0, bytes: 0 })));
  for (const { rank, record } of trace.ranks) {
    for (const [to, frames, bytes] of record?.traffic ?? []) {
      if (to === rank) continue;
      const cell = cells[Math.floor(rank / width)][Math.floor(to / width)];
      cell.frames += frames;
      cell.bytes += bytes;
    }
  }
  const largest = most(cells.flat().map(({ bytes }) => bytes));
  const isLabelled = bands.length <= MOST_LABELLED;
  const heading = (at: number): string | false =>
    isLabelled ? bandName(bands[at]) : at % Math.ceil(bands.length / 8) === 0 && String(at * width);
  const rows = cells.map((row, from) => {
    const boxes = row.map(({ frames, bytes }, to) => {
      if (from === to && width === 1) return markup`<td class="self"></td>`;
      const heat = shareOf(bytes, largest);
      const tip = `${bandName(bands[from])} to ${bandName(bands[to])}: ${size(bytes)} in ${counted(frames, "frame")}`;
      return markup`<td class="${heat > 0.6 && "hot"}" style="--heat:${bytes > 0 ? 8 + 92 * heat : 0}%" title="${tip}">${isLabelled && size(bytes)}</td>`;
    });
    return markup`<tr><th>${heading(from)}</th>${boxes}</tr>`;
  });
  return section(
    "traffic",
    title,
    `${size(bytesSent)} in all, from each row to each column. The most is ${size(largest)}.`,
    markup`<div class="card"><table class="matrix ${!isLabelled && "dense"}"><tr>
<th></th>${bands.map((_, at) => markup`<th>${heading(at)}</th>`)}</tr>${rows}</table></div>`,
  );
}
