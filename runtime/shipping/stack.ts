// Source maps are read only after a failure: Node's own support reads one for every module loaded.
import { readFileSync } from "node:fs";
import { SourceMap, type SourceMapPayload } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";

const frame = /^(\s+at (?:.*? \(|async )?)((?:file:\/\/|\/|[A-Za-z]:\\).*):(\d+):(\d+)(\)?)$/gm;
const maps = new Map<string, { map: SourceMap; url: URL } | undefined>();

function readMap(file: string): { map: SourceMap; url: URL } | undefined {
  try {
    const own = file.startsWith("file:") ? new URL(file) : pathToFileURL(file);
    const link = /\/\/# sourceMappingURL=(\S+)\s*$/.exec(readFileSync(own, "utf8"))?.[1];
    if (link === undefined) return undefined;
    const isInline = link.startsWith("data:");
    const url = isInline ? own : new URL(link, own);
    const text = isInline ? Buffer.from(link.split(",")[1], "base64") : readFileSync(url);
    return { map: new SourceMap(JSON.parse(text.toString()) as SourceMapPayload), url };
  } catch {
    // A frame with no usable map is still worth showing as it is.
    return undefined;
  }
}

/** The stack with each position in compiled code replaced by its position in the source. */
export function mapStack(stack: string): string {
  return stack.replace(
    frame,
    (whole, before: string, file: string, line, column, after: string) => {
      if (!maps.has(file)) maps.set(file, readMap(file));
      const found = maps.get(file);
      const entry = found?.map.findEntry(Number(line) - 1, Number(column) - 1);
      if (!found || !entry || !("originalSource" in entry) || !entry.originalSource) return whole;
      const source = new URL(entry.originalSource, found.url);
      const path = source.protocol === "file:" ? fileURLToPath(source) : source.href;
      return `${before}${path}:${entry.originalLine + 1}:${entry.originalColumn + 1}${after}`;
    },
  );
}
