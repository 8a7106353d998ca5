import { isUtf8 } from "node:buffer";
import type { Window } from "../text/window.js";
import { BadRow } from "./format.js";

/** Refuses a record with bytes that are not text in the file's encoding. */
export function checkText(window: Window, start: number, end: number): void {
  if (window.valid) return;
  const record = window.bytes.subarray(start, end);
  if (isUtf8(record)) return;
  const text = record.toString();
  const fault = text.indexOf("\ufffd");
  const near = JSON.stringify(text.slice(Math.max(0, fault - 20), fault + 20).trimEnd());
  throw new BadRow(
    `the text near ${near} is not valid ${window.text.encoding.name ?? "utf-8"}. Name the file's ` +
      'encoding with the encoding option, such as "windows-1252", "windows-1251" or "shift_jis".',
    "BAD_ENCODING",
  );
}
