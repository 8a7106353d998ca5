import type { UserEvents } from "../recorder.js";
import type { UserEvent, UserTotal } from "./record.js";
import type { Timeline } from "./timeline.js";

const NAME_LENGTH = 120;
const NOTE_LENGTH = 500;
const MOST_NAMES = 500;
const FURTHER_NAMES = "(further names)";

export function shortened(text: string, length: number): string {
  if (text.length <= length) return text.toWellFormed();
  const tail = length >> 2;
  return `${text.slice(0, length - tail - 1)}…${text.slice(-tail)}`.toWellFormed();
}

/** Nothing here throws: a program must not fail only when it is traced. */
export class UserRecorder implements UserEvents {
  private readonly byName = new Map<string, UserTotal>();

  constructor(
    private readonly timeline: Timeline,
    /** Where to put an event that starts now, if anywhere. */
    private readonly sink: () => ((event: UserEvent) => void) | undefined,
  ) {}

  totals(): UserTotal[] {
    return [...this.byName.values()];
  }

  point(name: string): void {
    const total = this.count("point", name, 0);
    this.sink()?.({ type: "point", at: this.now(), name: total.name });
  }

  note(text: string): void {
    this.count("note", "notes", 0);
    this.sink()?.({ type: "note", at: this.now(), name: shortened(textOf(text), NOTE_LENGTH) });
  }

  integer(name: string, given: number): void {
    const isNumeric = typeof given === "number" || typeof given === "bigint";
    const value = isNumeric ? Math.round(Number(given)) : NaN;
    if (!Number.isSafeInteger(value))
      return this.note(`${textOf(name)} is not an integer: ${textOf(given)}`);
    const total = this.count("integer", name, value);
    this.sink()?.({ type: "integer", at: this.now(), name: total.name, value });
  }

  span(name: string): (isAsync: boolean) => void {
    const [at, add] = [this.now(), this.sink()];
    return (isAsync) => {
      const end = this.now();
      const total = this.count("span", name, end - at);
      add?.({ type: "span", at, end, name: total.name, isAsync });
    };
  }

  private now(): number {
    return Math.round(this.timeline.pin());
  }

  private count(type: UserTotal["type"], given: string, value: number): UserTotal {
    let name = shortened(textOf(given), NAME_LENGTH);
    if (this.byName.size >= MOST_NAMES && !this.byName.has(type + name)) name = FURTHER_NAMES;
    let total = this.byName.get(type + name);
    if (!total) {
      total = { type, name, count: 0, sum: 0, least: value, most: value };
      this.byName.set(type + name, total);
    }
    total.count++;
    total.sum += value;
    total.least = Math.min(total.least, value);
    total.most = Math.max(total.most, value);
    return total;
  }
}

const textOf = (value: unknown): string => (Object(value) === value ? "(not text)" : String(value));
