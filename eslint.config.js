import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

const room = (...names) => ({
  regex: `^(\\.\\.?/)+(${names.join("|")})/`,
  message: "Imports go one way: see docs/architecture.md.",
});
const compilerApi = {
  regex: "^(ts-morph|@ts-morph/.*|typescript)$",
  message: "Only compiler/ may load TypeScript, and it takes `ts` from ts-morph.",
};
const tracer = {
  regex: "^(\\.\\.?/)+trace/",
  allowTypeImports: true,
  message:
    "An untraced run must not load runtime/trace/: import its types, or go through runtime/tracer.ts.",
};
const forbid = (files, ...patterns) => ({
  files: [files],
  rules: { "no-restricted-imports": ["error", { patterns }] },
});
const layer = (name, ...above) =>
  forbid(`runtime/${name}/**`, room("compiler", "cli", ...above), compilerApi, tracer);

export default typescript.config(
  { ignores: ["dist", "build", "bench/data", "test/compiler/captures", "test/*/fixtures"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }] },
  },
  {
    files: ["{src,compiler,runtime,cli}/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/switch-exhaustiveness-check": [
        "error",
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  // Operators count their arguments, and a rest parameter would show in their public types.
  { files: ["src/**"], rules: { "prefer-rest-params": "off" } },
  forbid("src/**", room("compiler", "runtime", "cli"), compilerApi, {
    regex: "^node:",
    message: "src/ is pure: no I/O.",
  }),
  forbid("compiler/**", room("runtime", "cli"), { ...compilerApi, regex: "^typescript$" }),
  forbid("cli/**", compilerApi),
  forbid("runtime/**", room("compiler", "cli"), compilerApi, tracer),
  layer("trace", "active", "containers", "shipping", "spill", "mpi", "testing"),
  layer("spill", "active", "execute", "checkpoint", "io", "shipping", "transport"),
  layer("checkpoint", "active", "execute", "driver", "spill"),
  layer("containers", "active", "execute", "io"),
  layer("io", "active", "execute", "containers"),
  layer("shipping", "active", "execute", "containers", "io", "comm", "transport"),
  layer("comm", "active", "execute", "containers", "io", "shipping"),
  layer("wire", "active", "execute", "containers", "io", "shipping", "comm", "transport"),
  layer("transport", "active", "execute", "containers", "io", "shipping", "comm", "wire"),
);
