import type { ResolveHook } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { compiledScript, isTypeScript } from "./cache/lookup.js";
import { CompileError } from "./diagnostic.js";

/** JavaScript may name a TypeScript file by the name that it would be compiled to. */
const resolveSource: ResolveHook = async (specifier, context, next) => {
  try {
    return await next(specifier, context);
  } catch (error) {
    if (!/^(\.|file:).*\.[cm]?js$/.test(specifier)) throw error;
    return Promise.resolve(next(specifier.replace(/js$/, "ts"), context)).catch(() =>
      Promise.reject(error as Error),
    );
  }
};

/** Sends Node to the compiled form of a TypeScript file, whose own imports then need no help. */
export const resolve: ResolveHook = async (specifier, context, next) => {
  const resolved = await resolveSource(specifier, context, next);
  const path = resolved.url.startsWith("file:") ? fileURLToPath(resolved.url) : "";
  if (!isTypeScript(path)) return resolved;
  try {
    return { url: pathToFileURL(await compiledScript(path)).href + new URL(resolved.url).search };
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    // Node prints the stack and every property, and only the text is of any use.
    throw Object.assign(new Error(error.message), { stack: error.message });
  }
};
