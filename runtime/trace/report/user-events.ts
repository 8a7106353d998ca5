import type { Summary } from "../explain/summary.js";
import { counted, duration, whole } from "../explain/units.js";
import type { UserTotal } from "../record/record.js";
import { type Markup, markup } from "./markup.js";
import { section } from "./parts.js";

const MOST_ROWS = 30;

function figuresOf({ type, count, sum, least, most }: UserTotal): string {
  if (type === "span") return `${duration(sum)} in all, the longest ${duration(most)}`;
  if (type !== "integer") return "";
  return least === most
    ? whole(most)
    : `from ${whole(least)} to ${whole(most)}, mean ${whole(sum / count)}`;
}

export function userSection({ user, trace }: Summary): Markup | false {
  if (user.length === 0) return false;
  const weight = ({ type, sum }: UserTotal): number => (type === "span" ? 1 + sum : 0);
  const named = user.filter(({ type }) => type !== "note").sort((a, b) => weight(b) - weight(a));
  const notes = trace.ranks
    .flatMap(({ rank, events }) =>
      events.flatMap((it) => (it.type === "note" ? [{ ...it, rank }] : [])),
    )
    .sort((a, b) => a.at - b.at);
  const noted = user.find(({ type }) => type === "note")?.count ?? 0;
  const more = (count: number, what: string): Markup | false =>
    count > 0 && markup`<p class="quiet">And ${counted(count, what)}.</p>`;
  const totals = named.slice(0, MOST_ROWS).map(
    (total) =>
      markup`<tr><td>${total.name}</td><td class="figure">${counted(total.count, total.type)}</td>
<td>${figuresOf(total)}</td></tr>`,
  );
  const lines = notes.slice(-MOST_ROWS).map(
    ({ at, rank, name }) =>
      markup`<tr><td class="figure quiet">${duration(at)}</td>
<td class="figure quiet">rank ${rank}</td><td class="note">${name}</td></tr>`,
  );
  return section(
    "events",
    "Your events",
    "What your code recorded through rankflow/trace.",
    markup`<div class="columns">${
      totals.length > 0 &&
      markup`<div class="card list"><table>
${totals}</table>${more(named.length - totals.length, "more name")}</div>`
    }
${
  noted > 0 &&
  markup`<div class="card list"><table>${lines}</table>
${more(noted - lines.length, "other note")}</div>`
}</div>`,
  );
}
