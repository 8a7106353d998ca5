import type { Machines } from "../fast/machine.js";
import type { ReadHints } from "../input.js";
import { FAST_PATHS_OFF, type Format, type Reading } from "../rows/format.js";
import { checkText } from "../rows/valid-text.js";
import { lineEnd, pastLineEnd } from "../text/line-ends.js";
import type { Window } from "../text/window.js";
import { fastLines } from "./fast.js";

/** The line at `window.at`, without its line end. Moves past it. */
export function takeLine(window: Window): string {
  const { bytes, at: start } = window;
  const end = lineEnd(bytes, start, window.end);
  window.checkLength(start, end);
  window.at = pastLineEnd(bytes, end, window.end);
  checkText(window, start, end);
  return bytes.toString("utf8", start, end);
}

export function linesFormat(hints: ReadHints, machines: Machines): Format {
  const { fast, splitOn } = hints;
  const readRecord: Reading["readRecord"] = (window, items) => {
    const line = takeLine(window);
    if (splitOn === undefined) items.push(line);
    else for (const piece of line.split(splitOn)) items.push(piece);
    return true;
  };
  const path = fast ? fastLines(machines, hints) : FAST_PATHS_OFF;
  return (text) => ({ dataStart: text.textStart, readRecord, fast: path, describe: () => [] });
}
