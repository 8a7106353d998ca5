// `rankflow/plugin`
import { dirname, resolve } from "node:path";
import type { Plugin as EsbuildPlugin } from "esbuild";
import { createUnplugin, type UnpluginOptions } from "unplugin";
import { aPath, checkOptions, type Rule } from "../../src/arguments.js";
import { slashed } from "../project/config.js";
import { buildSidecar, deliveryFor } from "./esbuild.js";
import { type Delivery, Session } from "./session.js";

/** Settings of a bundler's plugin. */
export interface PluginOptions {
  /** A tsconfig.json or its folder. Default: the nearest above each file. */
  readonly project?: string;
  /** Files to leave alone, such as code for a browser. Those in node_modules always are. */
  readonly exclude?: RegExp;
}

/** Enough of a plugin's type for a bundler to accept it, without our types depending on any bundler's. */
type BundlerPlugins = {
  esbuild(options?: PluginOptions): { name: string; setup(build: unknown): void };
  vite(options?: PluginOptions): { name: string };
};

const name = "rankflow";
const ownPackage = /^rankflow(\/|$)/;
const tableId = /\.[cm]?tsx?\.rankflow\.js$/;
const rules: Record<keyof PluginOptions, Rule> = {
  project: aPath,
  exclude: { expected: "a regular expression", accepts: (value) => value instanceof RegExp },
};

interface Setup extends PluginOptions {
  /** These are given for the second of esbuild's two builds. */
  readonly session?: Session;
  readonly delivery?: Delivery;
}

const asChunks: Delivery = {
  url: "import.meta.url",
  sidecarOf: (table) => `rankflow-handlers/${table}.mjs`,
};

function definition(setup: Setup): UnpluginOptions {
  const session = setup.session ?? new Session(setup.project);
  let delivery = setup.delivery ?? asChunks;
  return {
    name,
    enforce: "pre",
    buildStart: () => session.refresh(),
    watchChange: () => session.refresh(),
    resolveId: {
      filter: { id: [tableId, ownPackage] },
      handler(id, importer) {
        // Ranks start from rankflow's own files, so it cannot be inside a bundle.
        if (ownPackage.test(id)) return delivery === "cache" ? undefined : { id, external: true };
        const path = slashed(resolve(dirname(importer ?? "."), id));
        return session.tables.has(path) ? path : undefined;
      },
    },
    load: {
      filter: { id: tableId },
      handler(id) {
        const table = session.tables.get(slashed(id));
        return table && { code: table.code, map: table.map };
      },
    },
    transform: {
      filter: {
        id: {
          include: /(?<!\.d)\.[cm]?tsx?$/,
          exclude: [/[\\/]node_modules[\\/]|^\0/, ...(setup.exclude ? [setup.exclude] : [])],
        },
      },
      handler(text, id) {
        const output = session.transform(id, text, delivery);
        if (!output) return undefined;
        for (const path of output.dependencies) this.addWatchFile(path);
        return { code: output.code, map: output.map };
      },
    },
    esbuild: {
      setup(build) {
        if (setup.session) return;
        delivery = deliveryFor(build);
        buildSidecar(
          build,
          session,
          name,
          () => plugins.esbuild({ ...setup, session, delivery }) as EsbuildPlugin,
        );
      },
    },
    vite: {
      configResolved: ({ command }) => void (delivery = command === "serve" ? "cache" : asChunks),
      moduleParsed({ id }) {
        const table = session.tables.get(id);
        if (table) this.emitFile({ type: "chunk", id, fileName: table.sidecar });
      },
    },
  };
}

const plugins = createUnplugin(definition);

function checked(caller: string, options: PluginOptions): PluginOptions {
  checkOptions(caller, options, rules);
  return options;
}

/** Plugins that compile handlers as a bundler loads each file. */
const rankflow: BundlerPlugins = {
  esbuild: (options = {}) => plugins.esbuild(checked("rankflow.esbuild", options)),
  vite: (options = {}) => plugins.vite(checked("rankflow.vite", options)) as { name: string },
};

export default rankflow;
