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

export function parseIsoDate(text: string): Date | undefined {
  const match = ISO_DAY.exec(text);
  return match ? dateOf(+match[1], +match[2], +match[3], match[4]) : undefined;
}
