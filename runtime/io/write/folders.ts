// From partition keys to folders, as Hive spells them: `name=value`. A folder's name always has "="
// and never a separator, so no key can lead out of the output or hide from a reader.
import { parseIsoDate } from "../../../src/iso-date.js";
import { glimpse, Refusal } from "./errors.js";
import { isRecord, kindOf } from "./values.js";

const MISSING = "__HIVE_DEFAULT_PARTITION__";
const NAME = /^[A-Za-z][\w-]*$/;
/** Windows drops a last dot. The words are what other engines read as null. */
const UNSAFE = new RegExp(`[^\\p{L}\\p{N}._-]|\\.$|^(?=(?:null|${MISSING})$).`, "giu");
const MAX_NAME_BYTES = 255;
const DAY_MS = 86_400_000;
const REMEMBERED = 1 << 16;

const badKey = (reason: string): Refusal => new Refusal(reason, "BAD_PARTITION_KEY");

const percent = (text: string): string =>
  Buffer.from(text).toString("hex").toUpperCase().replace(/../g, "%$&");

function spelt(key: unknown): string {
  if (key === null || key === undefined) return MISSING;
  const text = key instanceof Date && !Number.isNaN(key.getTime()) ? key.toISOString() : key;
  if (typeof text === "object" || typeof text === "function" || typeof text === "symbol") {
    throw badKey(
      `partitionBy gave ${kindOf(key)}, ${glimpse(key)}. A key is text, a number, a boolean, ` +
        "a valid date or null, or a record of those.",
    );
  }
  if (!String(text).isWellFormed()) throw badKey("the partition key has half a surrogate pair.");
  return String(text).replace(UNSAFE, percent);
}

function folderNamed(name: string, key: unknown): string {
  if (!NAME.test(name)) {
    throw badKey(
      `${JSON.stringify(name)} cannot name a partition. Use a letter, and then letters, digits, "_" or "-".`,
    );
  }
  const folder = `${name}=${spelt(key)}`;
  if (Buffer.byteLength(folder) <= MAX_NAME_BYTES) return folder;
  throw badKey(
    `the partition key ${glimpse(key)} is too long for a folder's name. Use a part or a hash of it.`,
  );
}

function dayNumber(when: unknown): number {
  const date = typeof when === "string" ? parseIsoDate(when) : when;
  const time = date instanceof Date ? date.getTime() : date;
  if (typeof time === "number" && Math.abs(time) <= 1e8 * DAY_MS) return Math.floor(time / DAY_MS);
  throw badKey(
    `partitionByDay gave ${glimpse(when)}. It must give a valid Date, ISO 8601 text, ` +
      "milliseconds since 1970, or null.",
  );
}

/** Remembers what it has spelt, since most rows have a key that an earlier row had. */
export class Folders {
  private readonly days = new Map<number, string>();
  private readonly keys = new Map<string, Map<unknown, string>>();

  ofDay(when: unknown): string {
    if (when === null || when === undefined) return this.named("utc_day", null);
    const day = dayNumber(when);
    if (!this.days.has(day)) {
      this.days.set(
        day,
        folderNamed("utc_day", new Date(day * DAY_MS).toISOString().slice(0, -14)),
      );
    }
    return this.days.get(day)!;
  }

  ofKey(key: unknown): string {
    if (!isRecord(key)) return this.named("partition", key);
    let path = "";
    for (const name of Object.keys(key)) path += (path && "/") + this.named(name, key[name]);
    if (path === "") throw badKey("partitionBy gave a record with no fields.");
    return path;
  }

  private named(name: string, key: unknown): string {
    if (typeof key === "object" && key !== null) return folderNamed(name, key);
    let known = this.keys.get(name);
    if (!known || known.size === REMEMBERED) this.keys.set(name, (known = new Map()));
    let folder = known.get(key);
    if (folder === undefined) known.set(key, (folder = folderNamed(name, key)));
    return folder;
  }
}

/**
 * The path to use for each of an output's folders. Names that macOS or Windows would take for one
 * (`a` and `A`) have those letters escaped, which readers undo.
 */
export function portablePaths(folders: readonly string[]): Map<string, string> {
  const levels = new Set(folders.map((folder) => folder.replace(/=[^/]*/g, "")));
  if (levels.size > 1) {
    const [one, other] = [...levels].sort();
    throw badKey(
      `some rows are partitioned by ${one} and others by ${other}. Give every key the same fields, in one order.`,
    );
  }
  const folded = (name: string): string => name.normalize("NFD").toUpperCase().toLowerCase();
  const alike = new Map<string, number>();
  for (const name of new Set(folders.flatMap((folder) => folder.split("/")))) {
    alike.set(folded(name), (alike.get(folded(name)) ?? 0) + 1);
  }
  const distinct = (name: string): string => {
    const start = name.indexOf("=") + 1;
    const value = name.slice(start);
    if (alike.get(folded(name)) === 1 || value === MISSING) return name;
    const escape = (text: string): string => (text.startsWith("%") ? text : percent(text));
    return name.slice(0, start) + value.replace(/%..|[^a-z\d._-]/gu, escape);
  };
  return new Map(folders.map((folder) => [folder, folder.split("/").map(distinct).join("/")]));
}
