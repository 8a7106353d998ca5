// Compiles the readers' scanners (AssemblyScript, in runtime/io/scanners/) to WebAssembly.
// That takes seconds, so the result is kept for as long as the sources and the compiler stay.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const folder = here("../runtime/io/scanners");
const flags = "-O3 --noAssert --runtime stub --enable simd --importMemory --initialMemory 1";

/** The module's bytes in base64. */
export async function compileScanners() {
  // AssemblyScript wants ".ts", which would have every other tool take these for TypeScript.
  const sources = new Map(
    readdirSync(folder).map((name) => [
      name.replace(/\.as$/, ".ts"),
      readFileSync(join(folder, name), "utf8"),
    ]),
  );
  const compiler = JSON.parse(readFileSync(here("../package.json"), "utf8")).devDependencies;
  const inputs = JSON.stringify([flags, compiler.assemblyscript, ...sources]);
  const digest = createHash("sha256").update(inputs).digest("hex");
  const cached = here(`../node_modules/.cache/scanners-${digest}.wasm`);
  if (!existsSync(cached)) {
    const { main } = await import("assemblyscript/asc");
    const { error, stderr } = await main(["index.ts", "-o", "out.wasm", ...flags.split(" ")], {
      readFile: (name) => sources.get(basename(name)) ?? null,
      writeFile(_name, bytes) {
        mkdirSync(dirname(cached), { recursive: true });
        writeFileSync(cached, bytes);
      },
    });
    if (error) throw new Error(`The scanners do not compile:\n${stderr}`, { cause: error });
  }
  return readFileSync(cached, "base64");
}
