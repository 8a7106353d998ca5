/* global document, getComputedStyle, innerWidth */
// report.html in a real browser, from runs whose every text is hostile.
import assert from "node:assert/strict";
import { join } from "node:path";
import * as R from "rankflow";
import { spmd } from "rankflow/active";
import { simulate } from "rankflow/testing";
import * as Trace from "rankflow/trace";
import { test } from "uvu";
import { scratch } from "../support/scratch.js";
import { inChromium, withChromium } from "./chromium.js";

const hostile = (what) => `"><img src=${what} onerror=alert(1)><script>&amp;`;

async function reportOf(ranks) {
  const name = hostile("path");
  const file = join(
    scratch({ [name]: `${hostile("key")}\n${"long".repeat(200)}\n`.repeat(30) }),
    name,
  );
  const job = spmd(async (comm) => {
    await comm.run(
      R.pipe(
        R.fromFiles(file),
        R.groupBy((line) => line),
        R.aggregate(R.Agg.count()),
        R.collect,
      ),
    );
    const cells = comm.collection([2 * ranks], () => 0, { name: "cells" });
    await cells.forAll(() => Trace.span(hostile("span"), () => {}));
    await comm.nextPhase({ balancer: "greedy" });
    Trace.note(`</td></table>${hostile("note")}`);
    await comm.barrier();
    throw new Error(`</pre>${hostile("error")}`);
  });
  const trace = scratch();
  await assert.rejects(simulate(job, { ranks, trace }), { code: "HANDLER_THREW" });
  return join(trace, "report.html");
}

function look() {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const box = (element) => element.getBoundingClientRect();
  const painted = (path) => box(path).width > 0 && getComputedStyle(path).fill !== "rgb(0, 0, 0)";
  return {
    sections: Object.fromEntries(all("section").map(({ id, innerText }) => [id, innerText])),
    foreign: all("img, script, link, iframe, [onerror], [src]").length,
    overflow: document.documentElement.scrollWidth - innerWidth,
    spilling: all(".card")
      .filter((card) => card.scrollWidth > card.clientWidth + 1)
      .map((card) => card.className),
    lanes: all(".lane").filter((lane) => [...lane.children].some(painted)).length,
    cells: all(".matrix td").length,
    answerTop: box(document.querySelector(".finding")).top,
    background: getComputedStyle(document.body).backgroundColor,
  };
}

withChromium(test)(
  "the page loads nothing, shows users' text as text, and fits any window",
  async () => {
    const [few, many] = [await reportOf(3), await reportOf(70)];
    const backgrounds = new Set();
    await inChromium(async (tab) => {
      for (const [path, bands, view] of [
        [few, 3, { width: 1200, scheme: "light" }],
        [few, 3, { width: 390, scheme: "dark" }],
        [many, 24, { width: 1200, scheme: "dark" }],
      ]) {
        const events = await tab.open(path, view);
        const named = (name) => events.filter(({ method }) => method === name);
        assert.equal(named("Network.requestWillBeSent").length, 1);
        assert.deepEqual(named("Log.entryAdded"), []);

        const page = await tab.evaluate(look);
        const order = [
          "why",
          "timeline",
          "plan",
          "balancing",
          "traffic",
          "memory",
          "keys",
          "events",
        ];
        assert.deepEqual(Object.keys(page.sections), order);
        for (const [section, what] of [
          ["why", "error"],
          ["plan", "path"],
          ["keys", "key"],
          ["events", "span"],
          ["events", "note"],
        ]) {
          assert.ok(
            page.sections[section].includes(hostile(what)),
            `${what} in ${page.sections[section]}`,
          );
        }
        assert.deepEqual(
          [page.foreign, page.spilling, page.lanes, page.cells],
          [0, [], bands, bands ** 2],
        );
        assert.ok(page.overflow <= 0 && page.answerTop < 900);
        backgrounds.add(page.background);
      }
    });
    assert.equal(backgrounds.size, 2);
  },
);

test.run();
