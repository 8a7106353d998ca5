// Everything past this module reads UTF-8. Bytes that cannot be decoded come out as bytes that are
// not UTF-8, so that the record that holds them is the one that is refused.
import { isAscii, isUtf8 } from "node:buffer";
import { RunError } from "../../run-error.js";
import { nextLine } from "./line-ends.js";

const NEVER_UTF8 = Buffer.of(0xff);

/** The standard name for a label such as "latin1". */
export function encodingNamed(label: string): string {
  try {
    return new TextDecoder(label.replace(/^utf-?16-?(?=[lb]e$)/i, "utf-16")).encoding;
  } catch {
    throw new RunError(
      "BAD_ENCODING",
      `There is no encoding ${JSON.stringify(label)}. ` +
        'Some that exist are "utf-8", "utf-16le", "windows-1252", "shift_jis" and "gbk".',
    );
  }
}

export interface Marked {
  /** Absent when neither the file nor the user says. */
  readonly name: string | undefined;
  readonly markBytes: number;
}

/** What the first bytes of a file and the `encoding` option tell. */
export function markedEncoding(start: Buffer, option: string | undefined): Marked {
  const [a, b, c, d] = start;
  if (a === 0xef && b === 0xbb && c === 0xbf) return { name: "utf-8", markBytes: 3 };
  if (a === 0xff && b === 0xfe) return { name: "utf-16le", markBytes: 2 };
  if (a === 0xfe && b === 0xff) return { name: "utf-16be", markBytes: 2 };
  if (option !== undefined) return { name: encodingNamed(option), markBytes: 0 };
  if (a > 0 && b === 0 && c > 0 && d === 0) return { name: "utf-16le", markBytes: 0 };
  if (a === 0 && b > 0 && c === 0 && d > 0) return { name: "utf-16be", markBytes: 0 };
  return { name: undefined, markBytes: 0 };
}

export const isUtf16 = (name: string | undefined): boolean => name?.startsWith("utf-16") === true;

function withFaultsAt(text: string, fault: RegExp): Buffer {
  const parts = text.split(fault).flatMap((part) => [NEVER_UTF8, Buffer.from(part)]);
  return Buffer.concat(parts.slice(1));
}

/** Turns UTF-16 into UTF-8 chunk by chunk. Called with nothing, it gives what is left over. */
export function utf16Decoder(name: string): (chunk?: Buffer) => Buffer {
  const high = name === "utf-16be" ? 0 : 1;
  let held = Buffer.alloc(0);
  return (chunk) => {
    if (!chunk) return held.length > 0 ? NEVER_UTF8 : held;
    const bytes = Buffer.concat([held, chunk]);
    let end = bytes.length & ~1;
    if (end > 0 && (bytes[end - 2 + high] & 0xfc) === 0xd8) end -= 2;
    held = bytes.subarray(end);
    const units = bytes.subarray(0, end);
    const text = (high === 0 ? units.swap16() : units).toString("utf16le");
    return text.isWellFormed() ? Buffer.from(text) : withFaultsAt(text, /\p{Surrogate}/u);
  };
}

// Some versions of Node decode "windows-1252" as ISO 8859-1, which lacks these.
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const fromWindows1252 = (bytes: Buffer): string =>
  bytes.toString("latin1").replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252[c.charCodeAt(0) - 0x80]);

/** What Western text does not have, and other code pages and damaged UTF-8 soon do. */
const NOT_WESTERN = [
  /[\x80-\x9fÿƒˆ˜¤¦¨¬¯¸]/,
  /[À-ÖØ-öø-ÿ]{4}|[^\0-\x7f]{5}/,
  /\p{L}[£¥¹³¼½¾¿¡±¶÷×©]\p{L}|[£¥¹³¼¾]\p{L}{2}/u,
  /[ÃÂ](?![A-Za-z])/,
  /(?<![A-Za-z])[À-ÖØ-öø-ÿ]{2,3}(?![A-Za-zÀ-ÿ])/,
];
const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/;
/** "É’" and "ß«" are valid UTF-8 by chance, so only the sequences of common letters count. */
const COMMON_UTF8 = /[\xc2-\xc5\xce-\xd1][\x80-\xbf]|[\xe2-\xef][\x80-\xbf]{2}|\xf0[\x80-\xbf]{3}/;

export function looksLikeWindows1252(bytes: Buffer): boolean {
  if (COMMON_UTF8.test(bytes.toString("latin1"))) return false;
  const text = fromWindows1252(bytes);
  return !NOT_WESTERN.some((pattern) => pattern.test(text));
}

function mapLines(bytes: Buffer, decode: (line: Buffer) => Buffer): Buffer {
  const parts: Buffer[] = [];
  for (let at = 0, next; at < bytes.length; at = next) {
    next = nextLine(bytes, at, bytes.length);
    parts.push(decode(bytes.subarray(at, next)));
  }
  return Buffer.concat(parts);
}

/** Decodes each line that is not UTF-8 and reads well as Windows-1252. */
export function mendWindows1252(lines: Buffer): Buffer {
  if (!UTF8_SEQUENCE.test(lines.toString("latin1")) && looksLikeWindows1252(lines)) {
    return Buffer.from(fromWindows1252(lines));
  }
  return mapLines(lines, (line) =>
    isUtf8(line) || !looksLikeWindows1252(line) ? line : Buffer.from(fromWindows1252(line)),
  );
}

/** Decodes whole lines of an encoding that has ASCII's line ends. */
export function decodeLines(lines: Buffer, name: string): Buffer {
  if (name !== "iso-2022-jp" && isAscii(lines)) return lines;
  if (name === "windows-1252") return Buffer.from(fromWindows1252(lines));
  const decode = (bytes: Buffer, otherwise: () => Buffer): Buffer => {
    try {
      return Buffer.from(new TextDecoder(name, { fatal: true }).decode(bytes));
    } catch {
      return otherwise();
    }
  };
  return decode(lines, () =>
    mapLines(lines, (line) =>
      decode(line, () => withFaultsAt(new TextDecoder(name).decode(line), /\ufffd/)),
    ),
  );
}
