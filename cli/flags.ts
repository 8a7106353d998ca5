/** The command line is at fault. Exits with status 2. */
export class UsageError extends Error {}

export interface Flag<T> {
  readonly short?: string;
  readonly help: string;
  /** What the help calls its value. A flag without one is a switch. */
  readonly value?: string;
  /** Throws `UsageError` for text that it does not take. */
  readonly parse: (text: string, name: string) => T;
}

export type Flags = Readonly<Record<string, Flag<unknown>>>;
export type Values<F extends Flags> = { [K in keyof F]?: ReturnType<F[K]["parse"]> };

export const aSwitch = (help: string, short?: string): Flag<true> => ({
  help,
  short,
  parse: () => true,
});

export const aPath = (value: string, help: string, short?: string): Flag<string> => ({
  value,
  help,
  short,
  parse(text, name) {
    if (text === "") throw new UsageError(`${name} needs a path.`);
    return text;
  },
});

export const aCount = (help: string): Flag<number> => ({
  value: "N",
  help,
  parse(text, name) {
    if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
    throw new UsageError(
      `${name} must be a whole number, 1 or more, but is ${JSON.stringify(text)}.`,
    );
  },
});

/** Units are powers of 1024, however they are spelt. */
export const aSize = (help: string): Flag<number> => ({
  value: "SIZE",
  help,
  parse(text, name) {
    const [, count, unit] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(?:i?b)?|b)?$/i.exec(text) ?? [];
    const bytes = Math.floor(
      Number(count) * 1024 ** (unit ? 1 + "kmgt".indexOf(unit.toLowerCase()) : 0),
    );
    // A bare 512 is far likelier to mean megabytes than bytes.
    if (Number.isSafeInteger(bytes) && bytes >= (unit ? 1 : 2 ** 16)) return bytes;
    throw new UsageError(
      `${name} must be a size with its unit, such as 512MB or 2GB, but is ${JSON.stringify(text)}.`,
    );
  },
});

export const oneOf = <const T extends string>(choices: readonly T[], help: string): Flag<T> => ({
  value: choices.join("|"),
  help,
  parse(text, name) {
    if (choices.includes(text as T)) return text as T;
    throw new UsageError(
      `${name} must be ${choices.join(" or ")}, but is ${JSON.stringify(text)}.`,
    );
  },
});

/** With `stopsAtOperand`, everything from the first operand on is left as it is, for a script. */
export function parseFlags<F extends Flags>(
  flags: F,
  args: readonly string[],
  stopsAtOperand: boolean,
): { values: Values<F>; operands: string[] } {
  const values: Record<string, unknown> = {};
  const operands: string[] = [];
  const rest = [...args];
  while (rest.length > 0) {
    const arg = rest.shift()!;
    if (arg === "--" || !/^-./.test(arg)) {
      if (arg !== "--") operands.push(arg);
      if (arg === "--" || stopsAtOperand) operands.push(...rest.splice(0));
      continue;
    }
    const [, written, attached] = /^([^=]*)(?:=(.*))?$/s.exec(arg)!;
    const name = Object.keys(flags).find(
      (key) => written === `--${key}` || (flags[key].short && written === `-${flags[key].short}`),
    );
    if (name === undefined) throw new UsageError(`There is no option ${written}.`);
    const flag = flags[name];
    if (flag.value === undefined && attached !== undefined)
      throw new UsageError(`${written} takes no value.`);
    const text = flag.value === undefined ? "" : (attached ?? rest.shift());
    if (text === undefined)
      throw new UsageError(`${written} needs a value: ${written} ${flag.value}.`);
    values[name] = flag.parse(text, written);
  }
  return { values: values as Values<F>, operands };
}
