const TIME =
  /^(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?([ap]m)? ?(?:Z|UTC|GMT)?(?:([+-])(\d\d)(?::?(\d\d))?)?$/i;
const ISO_DAY = /^(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)(?:[T ](.+))?$/i;

/** Milliseconds from midnight UTC to a time of day, which is in UTC unless it has an offset. */
function timeOfDay(text: string): number {
  const match = TIME.exec(text);
  if (!match) return NaN;
  const [, hours, minutes, seconds = "0", fraction = "", half, sign, ...zone] = match;
  const [zoneHours, zoneMinutes] = zone.map((part) => Number(part ?? 0));
  if (+hours > (half ? 12 : 23) || +minutes > 59 || +seconds > 59) return NaN;
  if (zoneHours > 23 || zoneMinutes > 59) return NaN;
  const hour = half ? (+hours % 12) + (half.toLowerCase() === "pm" ? 12 : 0) : +hours;
  const offset = (sign === "-" ? -1 : 1) * (zoneHours * 60 + zoneMinutes);
  const milliseconds = +fraction.slice(0, 3).padEnd(3, "0");
  return ((hour * 60 + +minutes - offset) * 60 + +seconds) * 1000 + milliseconds;
}

/** The date with these parts, if the calendar has it. No result depends on the machine's zone. */
export function dateOf(year: number, month: number, day: number, time?: string): Date | undefined {
  const date = new Date(0);
  const midnight = date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return undefined;
  if (time === undefined) return date;
  return Number.isNaN(date.setTime(midnight + timeOfDay(time))) ? undefined : date;
}

const CANONICAL = /^[1-9]\d{3}-\d\d-\d\d(?:[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{3,})?Z?)?$/;

/** The form that programs write has its digits in fixed places, which is much quicker to read. */
function canonicalDate(text: string): Date | undefined {
  const pair = (at: number): number =>
    10 * text.charCodeAt(at) + text.charCodeAt(at + 1) - 11 * 0x30;
  const year = 100 * pair(0) + pair(2);
  const month = pair(5);
  const day = pair(8);
  const isSurelyValid = month >= 1 && month <= 12 && day >= 1 && day <= 28;
  if (!isSurelyValid && !dateOf(year, month, day)) return undefined;
  const seconds = text.length > 10 ? (pair(11) * 60 + pair(14)) * 60 + pair(17) : 0;
  const milliseconds = text.length > 20 ? 10 * pair(20) + text.charCodeAt(22) - 0x30 : 0;
  return new Date(Date.UTC(year, month - 1, day) + 1000 * seconds + milliseconds);
}

export function parseIsoDate(text: string): Date | undefined {
  if (CANONICAL.test(text)) return canonicalDate(text);
  const match = ISO_DAY.exec(text);
  return match ? dateOf(+match[1], +match[2], +match[3], match[4]) : undefined;
}
