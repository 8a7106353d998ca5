// A rank must not load the bundle, whose top level is the driver's. So a second build bundles the
// handler modules by themselves.
import { dirname, join } from "node:path";
import type { Plugin, PluginBuild } from "esbuild";
import { digest } from "../digest.js";
import type { Delivery, Session } from "./session.js";

/** What bundled CommonJS expects to find. */
const banner = [
  'const require = globalThis.process.getBuiltinModule("node:module").createRequire(import.meta.url);',
  "var __filename = import.meta.filename, __dirname = import.meta.dirname;",
].join("\n");

export function deliveryFor({ initialOptions }: PluginBuild): Delivery {
  const { bundle, format, platform, entryPoints, outfile } = initialOptions;
  if (!bundle || platform !== "node" || format === "iife") {
    throw new Error(
      'The rankflow plugin needs bundle: true and platform: "node", with the format "esm" or "cjs". ' +
        "To compile without bundling, use `rankflow build`.",
    );
  }
  // Several builds may share one folder.
  const sidecar = `rankflow-handlers-${digest(JSON.stringify([entryPoints, outfile, format]))}.mjs`;
  return { url: format === "esm" ? "import.meta.url" : "__filename", sidecarOf: () => sidecar };
}

/** `plugin` takes the place of the one called `name` in the second build. */
export function buildSidecar(
  build: PluginBuild,
  session: Session,
  name: string,
  plugin: () => Plugin,
): void {
  const options = build.initialOptions;
  build.onStart(() => session.tables.clear());
  build.onEnd(async (result) => {
    const [first] = session.tables.values();
    if (result.errors.length > 0 || !first) return undefined;
    const top = options.outdir ?? (options.outfile && dirname(options.outfile));
    if (!top) {
      const text =
        "The rankflow plugin needs outdir or outfile, to put the code for ranks beside the bundle.";
      return { errors: [{ text }] };
    }
    const exports = [...session.tables.keys()]
      .sort()
      .map((id, at) => `export { table as t${at} } from ${JSON.stringify(id)};`);
    const second = await build.esbuild.build({
      ...options,
      entryPoints: undefined,
      stdin: { contents: exports.join("\n"), resolveDir: options.absWorkingDir ?? process.cwd() },
      outdir: undefined,
      outfile: join(top, first.sidecar!),
      entryNames: undefined,
      outExtension: undefined,
      format: "esm",
      splitting: false,
      banner: { js: banner },
      footer: undefined,
      plugins: options.plugins?.map((other) => (other.name === name ? plugin() : other)),
    });
    result.outputFiles?.push(...(second.outputFiles ?? []));
    return undefined;
  });
}
