import { fstatSync, writeSync } from "node:fs";
import type { Progress } from "../runtime/launcher.js";

/** Short work shows nothing. */
const QUIET_MS = 1000;
const REDRAW_MS = 100;
const BAR_WIDTH = 20;
const ERASE = "\r\x1b[K";

export function progressLine(
  { phase, phases, fraction, ranks }: Progress,
  elapsedMs: number,
): string {
  const share = fraction === undefined ? undefined : Math.min(1, Math.max(0, fraction));
  const bar =
    share === undefined
      ? []
      : [
          `[${"#".repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, ".")}] ${Math.floor(share * 100)}%`,
        ];
  return [
    `phase ${phase} of ${phases}`,
    ...bar,
    `${ranks} ${ranks === 1 ? "rank" : "ranks"}`,
    `${Math.floor(elapsedMs / 1000)} s`,
  ].join("  ");
}

let startedAt: number | undefined;
let drawnAt: number | undefined;

export function clearProgress(): void {
  if (drawnAt !== undefined) writeSync(2, ERASE);
  startedAt = drawnAt = undefined;
}

// Draws as it is called and not on a timer, because rank 0 keeps this thread busy.
export function showProgress(progress: Progress | undefined): void {
  if (!progress) return clearProgress();
  const now = Date.now();
  startedAt ??= now;
  if (now - startedAt < QUIET_MS || now - (drawnAt ?? 0) < REDRAW_MS) return;
  drawnAt = now;
  const width = process.stderr.columns || 80;
  writeSync(2, `${ERASE}${progressLine(progress, now - startedAt).slice(0, width - 1)}\r`);
}

/** Undefined unless standard error is a terminal. */
export function progressReporter(): typeof showProgress | undefined {
  const isTerminal = fstatSync(2).isCharacterDevice() && process.stderr.isTTY;
  if (!isTerminal || process.env.TERM === "dumb") return undefined;
  process.on("exit", clearProgress);
  return showProgress;
}
