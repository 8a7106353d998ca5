import { LEAST_HOT_SHARE, type Summary } from "../explain/summary.js";
import { percent, whole } from "../explain/units.js";
import { type Markup, markup } from "./markup.js";
import { bar, section } from "./parts.js";

const MOST_TARGETS = 12;

export function keysSection({ hotKeys }: Summary): Markup {
  const even = [
    ...new Set(hotKeys.filter(({ keys }) => keys.length === 0).map(({ target }) => target)),
  ];
  const busiest = hotKeys
    .filter(({ keys }) => keys.length > 0)
    .sort((a, b) => b.rows - a.rows)
    .slice(0, MOST_TARGETS);
  const cards = hotKeys
    .filter((sample) => busiest.includes(sample))
    .map(({ stage, target, rows, keys, isExact }) => {
      const lines = keys.map(
        ([key, count]) =>
          markup`<tr><td><code>${key}</code></td>
<td class="gauge">${bar(count / rows, "merge")}</td>
<td class="figure">${isExact ? whole(count) : percent(count / rows)}</td></tr>`,
      );
      return markup`<article class="card keys"><header><h3>${target}</h3>
<small>stage ${stage + 1} · ${isExact ? `all ${whole(rows)} rows` : "sampled"}</small></header>
<table>${lines}</table></article>`;
    });
  const lead = [
    hotKeys.length === 0 && "Nothing in this run was sent by key.",
    cards.length > 0 && "Each key's share of what was sent to a store or container. ",
    even.length > 0 &&
      `No key has as much as ${percent(LEAST_HOT_SHARE)} of the rows of ${even.slice(0, MOST_TARGETS).join(", ")}.`,
  ];
  return section("keys", "The hottest keys", lead, markup`<div class="columns">${cards}</div>`);
}
