// Threads share their script's variables and directory. Processes each keep what the launcher gave
// them, which differs from node to node, and follow only what the script has changed.
import { hostname } from "node:os";
import { RunError } from "../run-error.js";
import type { Surroundings } from "./notices.js";

/** Gives a function that tells what has changed since its last call. */
export function watchSurroundings(): () => Surroundings {
  let known = { env: { ...process.env }, cwd: process.cwd() };
  return () => {
    const before = known;
    const { env, cwd } = (known = { env: { ...process.env }, cwd: process.cwd() });
    const changed = Object.keys({ ...before.env, ...env }).filter(
      (name) => env[name] !== before.env[name],
    );
    return {
      env: Object.fromEntries(changed.map((name) => [name, env[name] ?? null])),
      cwd: cwd === before.cwd ? undefined : cwd,
    };
  };
}

export function follow({ env, cwd }: Surroundings): void {
  for (const [name, value] of Object.entries(env)) {
    if (value === null) delete process.env[name];
    else process.env[name] = value;
  }
  try {
    if (cwd !== undefined) process.chdir(cwd);
  } catch (cause) {
    throw new RunError(
      "RANK_LOST",
      `The script moved to the directory ${cwd}, but a rank on ${hostname()} cannot. ` +
        "Make it on every node, or use absolute paths instead.",
      { cause },
    );
  }
}
