// Drives headless Chromium over its debugging pipe.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { isInstalled } from "../support/mpi.js";
import { scratch } from "../support/scratch.js";
import { needing } from "../support/shared-data.js";

const program = ["chromium", "chromium-browser", "google-chrome"].find(isInstalled);

export const withChromium = (test) => needing("Chromium", program !== undefined, test);

const FLAGS = [
  "--headless",
  "--remote-debugging-pipe",
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  // It refuses to start as root otherwise.
  ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
];

/** Gives `use` a tab, and closes the browser afterwards. */
export async function inChromium(use) {
  const stdio = ["ignore", "ignore", "ignore", "pipe", "pipe"];
  const child = spawn(program, [...FLAGS, `--user-data-dir=${scratch()}`, "about:blank"], {
    stdio,
  });
  const closed = once(child, "close");
  const waiting = new Map();
  const events = [];
  let [unread, calls] = ["", 0];
  child.stdio[4].setEncoding("utf8").on("data", (text) => {
    const messages = (unread + text).split("\0");
    unread = messages.pop();
    for (const message of messages.map((it) => JSON.parse(it))) {
      waiting.get(message.id ?? message.method)?.(message);
      if (message.method) events.push(message);
    }
  });
  const next = (name) =>
    Promise.race([
      new Promise((resolve) => waiting.set(name, resolve)),
      closed.then(() => ({ error: { message: "Chromium has ended" } })),
    ]);
  async function call(method, params, sessionId) {
    child.stdio[3].write(`${JSON.stringify({ id: ++calls, method, params, sessionId })}\0`);
    const { result, error } = await next(calls);
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  }

  try {
    const { targetId } = await call("Target.createTarget", { url: "about:blank" });
    const { sessionId } = await call("Target.attachToTarget", { targetId, flatten: true });
    const send = (method, params) => call(method, params, sessionId);
    for (const domain of ["Page", "Network", "Log"]) await send(`${domain}.enable`);
    await use({
      /** Gives what the browser reported while it loaded the file. */
      async open(path, { width, scheme }) {
        await send("Emulation.setDeviceMetricsOverride", {
          width,
          height: 900,
          deviceScaleFactor: 1,
          mobile: false,
        });
        await send("Emulation.setEmulatedMedia", {
          features: [{ name: "prefers-color-scheme", value: scheme }],
        });
        events.length = 0;
        await Promise.all([
          next("Page.loadEventFired"),
          send("Page.navigate", { url: pathToFileURL(path).href }),
        ]);
        return events.splice(0);
      },
      async evaluate(code) {
        const answer = await send("Runtime.evaluate", {
          expression: `(${code})()`,
          returnByValue: true,
        });
        if (answer.exceptionDetails) throw new Error(answer.result.description);
        return answer.result.value;
      },
    });
  } finally {
    await call("Browser.close").catch(() => {});
    await closed;
  }
}
