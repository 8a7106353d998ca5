import assert from "node:assert/strict";
import { run } from "rankflow/runtime";
import { simulate } from "rankflow/testing";

const ways = [
  (job) => run(job),
  (job) => run(job, { optimize: false }),
  (job) => simulate(job, { ranks: 2, seed: 1, bufferBytes: 64 }),
  (job) => simulate(job, { ranks: 7, seed: 2 }),
];

/** The job's result, which has to be the same on one rank and on several. */
export async function everywhere(job) {
  const results = [];
  for (const way of ways) results.push(await way(job));
  for (const result of results) assert.deepEqual(result, results[0]);
  return results[0];
}

export async function failsEverywhere(job, code, message) {
  for (const way of ways) await assert.rejects(way(job), { name: "RunError", code, message });
}
