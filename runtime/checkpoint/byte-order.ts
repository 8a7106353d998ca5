import { endianness } from "node:os";

/** Swaps numbers of `width` bytes between this machine's order and the stored, little-endian one. */
function littleEndian(bytes: Buffer, width: number): Buffer {
  if (width === 1 || endianness() === "LE") return bytes;
  const copy = Buffer.from(bytes);
  return width === 2 ? copy.swap16() : width === 4 ? copy.swap32() : copy.swap64();
}

export function storedBytes(view: ArrayBufferView & { BYTES_PER_ELEMENT?: number }): Buffer {
  const bytes = Buffer.from(view.buffer, view.byteOffset, view.byteLength);
  return littleEndian(bytes, view.BYTES_PER_ELEMENT ?? 1);
}

/** A buffer of its own, for a typed array to be made over. */
export const nativeBuffer = (bytes: Buffer, width: number): ArrayBuffer =>
  new Uint8Array(littleEndian(bytes, width)).buffer;
