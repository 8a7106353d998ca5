/** 64 bits as text. Not node:crypto, which takes longer to load than a warm start may. */
export function digest(...texts: readonly string[]): string {
  let low = 0x811c9dc5;
  let high = 0x9e3779b9;
  const text = texts.join("\0");
  for (let at = 0; at < text.length; at++) {
    low = Math.imul(low ^ text.charCodeAt(at), 0x01000193);
    high = Math.imul(high ^ text.charCodeAt(at), 0x85ebca6b);
    high ^= high >>> 15;
  }
  return [high, low].map((lane) => (lane >>> 0).toString(16).padStart(8, "0")).join("");
}
