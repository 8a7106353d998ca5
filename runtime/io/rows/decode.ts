// Runs a row's codec, and words what io-ts found wrong.
import type { Errors, ValidationError } from "io-ts";
import { BadRow } from "./format.js";
import { shapeOf, type Codec } from "./shape.js";

const SHOWN_CHARACTERS = 60;
const SHOWN_FAULTS = 3;

export function excerpt(value: unknown): string {
  if (value === undefined) return "nothing";
  const text =
    typeof value === "number" || typeof value === "bigint"
      ? String(value)
      : (JSON.stringify(value, (_, part) => (typeof part === "bigint" ? `${part}` : part)) ?? "?");
  return text.length > SHOWN_CHARACTERS
    ? `${text.slice(0, SHOWN_CHARACTERS).toWellFormed()}…`
    : text;
}

interface Fault {
  readonly path: readonly string[];
  readonly expected: string;
  readonly found: unknown;
  readonly message: string | undefined;
}

/** io-ts's path also counts the members of unions and intersections, which are not in the data. */
function faultOf({ context, value, message }: ValidationError): Fault {
  const path: string[] = [];
  let expected = context[0]?.type.name ?? "another value";
  for (let i = 1; i < context.length; i++) {
    let parent = shapeOf(context[i - 1].type);
    while (parent.kind === "refinement" || parent.kind === "exact" || parent.kind === "readonly") {
      parent = parent.of;
    }
    if (parent.kind === "recursive") parent = parent.unfold();
    const sameValue = Object.is(context[i].actual, context[i - 1].actual);
    if (parent.kind === "union" || parent.kind === "intersection" || sameValue) continue;
    path.push(context[i].key);
    expected = context[i].type.name;
  }
  return { path, expected, found: value, message };
}

/** How a format speaks of the place and the value of a fault. */
export interface Wording {
  place(path: readonly string[]): string;
  /** `found`, or what stood in the file for it, and perhaps advice. */
  found(path: readonly string[], value: unknown): string;
}

function reasonFor(errors: Errors, wording: Wording): string {
  const faults = errors.map(faultOf);
  // Of a union's complaints, those about a part of the value say more than those about all of it.
  const isAbove = (a: Fault, b: Fault): boolean =>
    a.path.length < b.path.length && a.path.every((key, i) => key === b.path[i]);
  const reasons = new Set(
    faults
      .slice(0, 100)
      .filter((fault, _, all) => !all.some((other) => isAbove(fault, other)))
      .map(({ path, expected, found, message }) => {
        const place = path.length > 0 ? `${wording.place(path)}: ` : "";
        const note = message === undefined ? "" : ` (${message})`;
        return `${place}expected ${expected}, found ${wording.found(path, found)}${note}`;
      }),
  );
  const more = reasons.size > SHOWN_FAULTS ? "; and more" : "";
  return `${[...reasons].slice(0, SHOWN_FAULTS).join("; ")}${more}`;
}

export function decodeRow(codec: Codec, input: unknown, wording: Wording): unknown {
  const result = codec.decode(input);
  if (result._tag === "Right") return result.right;
  const listed = Array.isArray(result.left) && result.left.length > 0;
  throw new BadRow(
    listed
      ? reasonFor(result.left, wording)
      : `the codec refused ${excerpt(input)}: ${excerpt(result.left)}`,
  );
}
