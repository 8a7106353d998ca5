// What every format asks of a value before it writes it.
import { isTransparent } from "../../wire/transparent-class.js";
import { Refusal } from "./errors.js";

export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value !== "object") return `a ${typeof value}`;
  if (Array.isArray(value)) return "an array";
  const name = (Object.getPrototypeOf(value) as object | null)?.constructor?.name;
  return name && name !== "Object" ? `an instance of ${name}` : "an object";
}

/** Whether the value is an object that has all its content in its own fields. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  return isTransparent(Object.getPrototypeOf(value) as object | null);
}

export function wellFormed(text: string): string {
  if (text.isWellFormed()) return text;
  throw new Refusal(
    "the text has half a surrogate pair, which UTF-8 cannot hold. Was it cut in the middle of " +
      "a character? toWellFormed() replaces such halves.",
  );
}

export function timeOf(date: Date): number {
  const time = date.getTime();
  if (Number.isNaN(time)) throw new Refusal("the Date is invalid. Use null for a missing one.");
  return time;
}

export function tooDeep(levels: number): Refusal {
  return new Refusal(`the value contains itself, or has more than ${levels} levels.`);
}
