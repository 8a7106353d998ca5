// Words for a failure in users' code.
import { inspect } from "node:util";
import { show } from "../../src/arguments.js";
import type { Handler } from "../../src/handler.js";
import { RunError } from "../run-error.js";
import { mapStack } from "../shipping/index.js";

function nameOf({ role, location, builtIn }: Handler): string {
  return builtIn ? "An operator" : `The ${role} handler${location ? ` at ${location}` : ""}`;
}

const worded = new WeakSet<RunError>();

function framesOf(thrown: unknown): string[] {
  if (!(thrown instanceof Error) || typeof thrown.stack !== "string") return [];
  const stack = mapStack(thrown.stack);
  Reflect.set(thrown, "stack", stack);
  return stack.split("\n").filter((line) => /^\s+at /.test(line));
}

/** `position` is where the item came from, if that is known. */
export function blame(thrown: unknown, handler: Handler | undefined, position?: string): RunError {
  if (thrown instanceof RunError && worded.has(thrown)) return thrown;
  const reading = position ? `\n  while reading ${position}` : "";
  let error: RunError;
  if (thrown instanceof RunError) {
    const aboutResult = handler && !handler.builtIn && /^BAD_(KEY|NUMBER)$/.test(thrown.code);
    if (!aboutResult) return thrown;
    error = new RunError(
      thrown.code,
      `${nameOf(handler)} gave a bad value. ${thrown.message}${reading}`,
    );
  } else {
    const frames = framesOf(thrown);
    const said = thrown instanceof Error ? `${thrown.name}: ${thrown.message}` : inspect(thrown);
    // V8 words this with the name of a variable in the generated loop.
    const isOurs = frames[0]?.includes("eval at");
    const what = isOurs ? said.replace(/\w+(?= is not iterable)/, "its result") : said;
    const site = frames.find((frame) => !/\((node:|<anonymous>)|at node:/.test(frame));
    const where = site && !site.includes("eval at") ? `\n  ${site.trim()}` : "";
    const message = `${handler ? nameOf(handler) : "A handler"} threw ${what}${where}${reading}`;
    error = new RunError("HANDLER_THREW", message, { cause: thrown });
    if (frames.length > 0) error.stack = [`RunError: ${message}`, ...frames].join("\n");
  }
  worded.add(error);
  return error;
}

/** Runs `work`, which calls `handler` outside a generated loop. */
export function blaming<T>(handler: Handler | undefined, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw blame(error, handler);
  }
}

export function notANumber(value: unknown): never {
  throw new RunError(
    "BAD_NUMBER",
    `It must give a number, but gave ${show(value)}. Filter such items out, or convert them.`,
  );
}
