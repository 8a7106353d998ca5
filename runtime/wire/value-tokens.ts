// A short list of tokens goes as JSON. A run's orders are such lists, so a small job never has to
// load msgpackr, which would be a tenth of its time.
import { packTokens, type Token, unpackTokens } from "./msgpack.js";

const MOST_AS_JSON = 2048;
/** No msgpack array starts with this byte. */
const OPENING_BRACKET = 0x5b;

const survivesJson = (token: Token): boolean =>
  typeof token === "number" ? Number.isFinite(token) : !(token instanceof Uint8Array);

export function encodeTokens(tokens: readonly Token[]): Uint8Array {
  const isShort = tokens.length <= MOST_AS_JSON && tokens.every(survivesJson);
  return isShort ? new Uint8Array(Buffer.from(JSON.stringify(tokens))) : packTokens(tokens);
}

export function decodeTokens(bytes: Uint8Array): Token[] {
  if (bytes[0] !== OPENING_BRACKET) return unpackTokens(bytes);
  return JSON.parse(
    Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString(),
  ) as Token[];
}
