import assert from "node:assert/strict";
import { test } from "uvu";
import { outputOf, rankflowRun } from "../support/programs.js";

const schedules = (options) =>
  outputOf(rankflowRun(["test/programs/schedules.ts", "2000"], options));

test("in 2,000 schedules no barrier or epoch ends early, and no message runs before its phase", () => {
  assert.match(schedules(), /^\d{5} ends\n$/);
});

const sabotages = {
  "a barrier that trusts one wave": [
    ["sent === settled || comm.size === 1", "true"],
    /barrier of phase \d ended early/,
  ],
  "an epoch that acknowledges before its own sends are done": [
    [
      "this.add(key, () => this.acknowledge(key, from))",
      "this.acknowledge(key, from), this.add(key, () => {})",
    ],
    /epoch .*ended early/,
  ],
  "an epoch that does not wait for one inside it": [
    [
      "{ epoch: outer, priority, generation } = post.setting",
      "{ outer, priority, generation } = post.setting",
    ],
    /epoch .*ended early/,
  ],
  "messages that do not wait for their phase": [
    ["?? Infinity) <= comm.epoch", "?? Infinity) < Infinity"],
    /phase 1 ran in phase 0/,
  ],
};

for (const [name, [change, fault]] of Object.entries(sabotages)) {
  test(`those schedules find ${name}`, () => {
    const NODE_OPTIONS = `--import ${new URL("sabotage.js", import.meta.url)}`;
    const env = { ...process.env, NODE_OPTIONS, SABOTAGE: JSON.stringify(change) };
    assert.match(schedules({ env }), fault);
  });
}

test.run();
