import { unevenness } from "../explain/stats.js";
import type { BalanceStep, Summary } from "../explain/summary.js";
import { counted, most, ratio, shareOf, sum } from "../explain/units.js";
import { type Markup, markup } from "./markup.js";
import { bandName, bandsOf, legend, section } from "./parts.js";

const MOST_BANDS = 32;

interface Pair {
  readonly name: string;
  readonly before: number;
  readonly after: number;
}

/** Heights are multiples of the mean load, which a line marks. */
function chart(title: string, pairs: readonly Pair[]): Markup {
  const top = 1.08 * most(pairs.flatMap(({ before, after }) => [before, after, 1]));
  const columns = pairs.map(
    ({ name, before, after }) =>
      markup`<div title="${name}: ${ratio(before)} before, ${ratio(after)} after">
<i class="other" style="height:${(100 * before) / top}%"></i>
<i class="outside" style="height:${(100 * after) / top}%"></i></div>`,
  );
  return markup`<article class="card"><header><h3>${title}</h3></header>
<div class="pairs ${pairs.length > 40 && "dense"}">${columns}<hr style="bottom:${100 / top}%"></div>
<p class="ends"><span>${pairs[0].name}</span><span>${pairs.length > 1 && pairs.at(-1)!.name}</span></p>
${legend([
  ["other", `before, up to ${ratio(most(pairs.map(({ before }) => before)))}`],
  ["outside", `after, up to ${ratio(most(pairs.map(({ after }) => after)))}`],
  ["mean", "mean"],
])}</article>`;
}

/** A band of ranks stands for its heaviest. */
function byRank(step: BalanceStep): Pair[] {
  const heaviest = (loads: readonly number[], ranks: readonly number[]): number =>
    shareOf(most(ranks.map((rank) => loads[rank])) * loads.length, sum(loads));
  return bandsOf(step.before.length, MOST_BANDS).map((band) => ({
    name: bandName(band),
    before: heaviest(step.before, band.ranks),
    after: heaviest(step.after, band.ranks),
  }));
}

export function balancingSection({ balancing }: Summary): Markup | false {
  if (balancing.length === 0) return false;
  const steps = balancing.map((step) => ({
    step,
    name: `phase ${step.phase}`,
    before: unevenness(step.before),
    after: unevenness(step.after),
  }));
  const worst = steps.reduce((a, b) => (b.before > a.before ? b : a));
  const mean = (side: "before" | "after"): string =>
    ratio(sum(steps.map((it) => it[side])) / steps.length);
  const names = [...new Set(balancing.map(({ balancer }) => balancer))].join(", ");
  return section(
    "balancing",
    "Load before and after balancing",
    `In ${counted(steps.length, "step")} (${names}), ${counted(sum(balancing.map(({ moved }) => moved)), "element")} moved. ` +
      `On average the heaviest rank went from ${mean("before")} the mean load to ${mean("after")}.`,
    markup`<div class="columns">
${chart("The heaviest rank at each step", steps)}${chart(`Each rank at the most uneven step, ${worst.name}`, byRank(worst.step))}</div>`,
  );
}
