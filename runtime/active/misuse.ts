// Errors for calls that cannot be right. Each names the line that made the call.
import { fileURLToPath } from "node:url";
import { type Rule, show } from "../../src/arguments.js";
import { RunError } from "../run-error.js";
import { mapStack } from "../shipping/index.js";

const ownFolder = new URL(".", import.meta.url);

function callerLine(): string {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 30;
  const { stack = "" } = new Error();
  Error.stackTraceLimit = limit;
  const ours = [ownFolder.href, fileURLToPath(ownFolder), "node:"];
  const frame = stack
    .split("\n")
    .find((line) => /^\s+at .*:\d+/.test(line) && !ours.some((part) => line.includes(part)));
  return frame ? `\n  ${mapStack(frame).trim()}` : "";
}

/** The error to throw, with the caller's line. */
export function misuse(code: string, message: string): RunError {
  return new RunError(code, message + callerLine());
}

/** Throws unless the rule accepts the argument. */
export function expect(caller: string, name: string, value: unknown, rule: Rule): void {
  if (rule.accepts(value)) return;
  const message = `${caller}: ${name} must be ${rule.expected}, but is ${show(value)}.`;
  throw misuse("BAD_ARGUMENT", message);
}

/** Throws unless `rank` is one of `size` ranks. */
export function expectRank(caller: string, rank: number, size: number): void {
  if (typeof rank === "number" && (rank | 0) === rank && rank >= 0 && rank < size) return;
  throw misuse(
    "RANK_OUT_OF_RANGE",
    `${caller}: there is no rank ${show(rank)}. Give a whole number from 0 to ${size - 1}.`,
  );
}

/** Throws unless the range lies in the first `length` elements of `what`. */
export function expectRange(what: string, start: number, end: number, length: number): void {
  const whole = Number.isInteger(start) && Number.isInteger(end);
  if (whole && start >= 0 && start <= end && end <= length) return;
  const isOne = typeof start !== "number" || Object.is(end, start + 1);
  const asked = isOne ? `index ${show(start)}` : `range from ${show(start)} to ${show(end)}`;
  const holds = length === Infinity ? "" : ` Its length is ${length}.`;
  throw misuse("INDEX_OUT_OF_RANGE", `There is no ${asked} in ${what}.${holds}`);
}

/** Passes on the result of code that has to run to completion. */
export function finished<T>(result: T): T {
  if (!(result instanceof Promise)) return result;
  result.catch(() => {});
  throw new NotFinished();
}

/** Thrown by `finished`, and worded by whoever knows whose code it was. */
export class NotFinished extends Error {}
