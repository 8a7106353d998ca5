import type { Output } from "../../../src/operators/write-options.js";
import { Refusal } from "./errors.js";
import type { Format } from "./format.js";
import { stopsAt, type TextBuffer } from "./text-buffer.js";
import { lineFormat, textStorage } from "./text-storage.js";
import { kindOf } from "./values.js";

const LINE_END = /[\r\n]/;
const LINE_ENDS = stopsAt(LINE_END);
/** Starts that a reader would take for a byte-order mark, UTF-16 or a binary format. */
// eslint-disable-next-line no-control-regex
const MISLEADING = /^(?:\ufeff|BZh91AY&SY|[^]{0,4}[\0\x03\x15])/;

function writeLine(out: TextBuffer, line: unknown): void {
  if (typeof line !== "string") {
    throw new Refusal(
      `a line must be a string, not ${kindOf(line)}. Map it to text, or use writeNdjson.`,
    );
  }
  if (out.plain(line, LINE_ENDS)) return;
  if (LINE_END.test(line)) {
    throw new Refusal(
      "the line has a line end in it, so it would read back as two. Split it with flatMap, " +
        "or use writeNdjson.",
    );
  }
  out.text(line);
}

export function linesFormat({ gzip }: Output["options"]): Format<undefined> {
  return lineFormat(textStorage(".txt", gzip), writeLine, MISLEADING);
}
