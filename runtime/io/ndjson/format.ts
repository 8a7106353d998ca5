import type { NdjsonOptions } from "../../../src/file-source.js";
import type { Machines } from "../fast/machine.js";
import type { ReadHints } from "../input.js";
import { takeLine } from "../lines/format.js";
import { decodeRow, excerpt, type Wording } from "../rows/decode.js";
import { BadRow, FAST_PATHS_OFF, type Format, type Reading } from "../rows/format.js";
import { shapeOf, type Codec } from "../rows/shape.js";
import { numberRule } from "./big-numbers.js";
import { fastNdjson } from "./fast.js";

const DEFAULT_MAX_DEPTH = 512;

const wording: Wording = {
  place: (path) => `field ${path.join(".")}`,
  found: (_, value) => excerpt(value),
};

function isDeeperThan(json: string, limit: number): boolean {
  if (json.length <= limit) return false;
  let depth = 0;
  for (let at = 0; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === 0x22) {
      for (at++; at < json.length && json[at] !== '"'; at++) if (json[at] === "\\") at++;
    } else if (code === 0x5b || code === 0x7b) {
      if (++depth > limit) return true;
    } else if (code === 0x5d || code === 0x7d) depth--;
  }
  return false;
}

function parse(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch (error) {
    const isFragment = /^\s*[[{]\s*$|,\s*$/.test(line);
    const advice = isFragment
      ? ". NDJSON has one whole value a line; `jq -c '.[]'` makes that"
      : "";
    throw new BadRow(
      `expected JSON, found ${excerpt(line)} (${(error as Error).message})${advice}`,
    );
  }
}

export function ndjsonFormat(
  codec: Codec | undefined,
  { maxDepth = DEFAULT_MAX_DEPTH }: NdjsonOptions,
  hints: ReadHints,
  machines: Machines,
): Format {
  const shape = codec && shapeOf(codec);
  const mend = shape && numberRule(shape);
  const readRecord: Reading["readRecord"] = (window, items) => {
    const line = takeLine(window);
    if (/^[ \t]*$/.test(line)) return true;
    if (isDeeperThan(line, maxDepth)) {
      throw new BadRow(
        `the record is nested more than ${maxDepth} deep. Raise maxDepth to read it`,
      );
    }
    const value = parse(line);
    items.push(codec && mend ? decodeRow(codec, mend(value, line), wording) : value);
    return true;
  };
  const fast = hints.fast ? fastNdjson(machines, shape, hints.use, maxDepth) : FAST_PATHS_OFF;
  return (text) => ({ dataStart: text.textStart, readRecord, fast, describe: () => [] });
}
