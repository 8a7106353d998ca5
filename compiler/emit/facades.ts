// To import a CommonJS package, Node first searches its text for the names that it exports. For
// io-ts that takes three times as long as running it, on every rank. A facade lists the names.
import { createRequire } from "node:module";

/** Packages whose loading has no effects, so that the compiler may load them to see their names. */
const KNOWN = /^(io-ts|fp-ts)(\/lib\/\w+\.js)?$/;

/** A module that exports what `import` would, unless the package is unknown or does not load. */
export function facadeOf(specifier: string, importer: string): string | undefined {
  if (!KNOWN.test(specifier)) return undefined;
  let whole: object;
  try {
    whole = createRequire(importer)(specifier) as object;
  } catch {
    return undefined;
  }
  const names = Object.getOwnPropertyNames(whole).filter((name) =>
    /^(?!default$)[\w$]+$/.test(name),
  );
  return (
    `const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);\n` +
    `const whole = require(${JSON.stringify(specifier)});\n` +
    `const { ${names.map((name, at) => `${name}: _${at}`).join(", ")} } = whole;\n` +
    `export { whole as default, ${names.map((name, at) => `_${at} as ${name}`).join(", ")} };\n`
  );
}
