/** Of the parts as a list, so that moving a boundary between them changes it. */
export function digest(...parts: ReadonlyArray<string | Uint8Array>): string {
  const hash = process.getBuiltinModule("node:crypto").createHash("sha256");
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest("hex").slice(0, 32);
}
