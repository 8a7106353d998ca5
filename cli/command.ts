import { aSwitch, type Flags, parseFlags, type Values } from "./flags.js";

export interface Command {
  readonly name: string;
  readonly summary: string;
  readonly help: string;
  start(args: readonly string[]): Promise<void>;
}

interface Definition<F extends Flags> {
  readonly name: string;
  readonly summary: string;
  /** As the help shows them. */
  readonly operands: string;
  readonly flags: F;
  /** The first operand is a script, and all that follows is the script's. */
  readonly takesScript?: boolean;
  act(values: Values<F>, operands: readonly string[]): Promise<void>;
}

export function columns(rows: ReadonlyArray<readonly [string, string]>): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}\n`).join("");
}

export function defineCommand<F extends Flags>(definition: Definition<F>): Command {
  const { name, summary, operands, takesScript = false } = definition;
  const flags = { ...definition.flags, help: aSwitch("Show this help.", "h") };
  const rows = Object.entries(flags as Flags).map(
    ([key, { short, value, help }]) =>
      [`${short ? `-${short}, ` : ""}--${key}${value ? ` ${value}` : ""}`, help] as const,
  );
  const help = `${summary}\n\nUsage: ${`rankflow ${name} [OPTIONS] ${operands}`.trim()}\n\nOptions:\n${columns(rows)}`;
  return {
    name,
    summary,
    help,
    async start(args) {
      const parsed = parseFlags(flags, args, takesScript);
      if (parsed.values.help) process.stdout.write(help);
      else await definition.act(parsed.values as Values<F>, parsed.operands);
    },
  };
}
