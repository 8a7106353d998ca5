// rankflow run examples/tested/longest-words.test.ts
// Any other way of running TypeScript will do: nothing here needs rankflow's compiler.
import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { simulate, verify } from "rankflow/testing";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { longestWords } from "./longest-words.js";

const job = longestWords(R.fromIterable(["The tame cat", "came to call", "that Tuesday"]));
const expected = ["call", "tuesday"];

test("on one rank, in this thread", async () => {
  assert.equal(await run(job, { ranks: 1 }), expected);
});

test("on 64 simulated ranks", async () => {
  assert.equal(await simulate(job, { ranks: 64, seed: 7 }), expected);
});

test("ties do not depend on the order of arrival", async () => {
  assert.equal(await verify(job), expected);
});

test.run();
