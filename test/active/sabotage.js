// Preloaded with --import, it replaces one piece of the built library's text as that loads.
import { register } from "node:module";
import { isMainThread } from "node:worker_threads";

if (isMainThread) register(import.meta.url);

export async function load(url, context, nextLoad) {
  const loaded = await nextLoad(url, context);
  if (!url.includes("/dist/") || !loaded.source) return loaded;
  const [original, broken] = JSON.parse(process.env.SABOTAGE);
  return { ...loaded, source: String(loaded.source).replace(original, broken) };
}
