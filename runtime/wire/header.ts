/** The room that a packed parcel leaves for the comm. */
export const HEADER_BYTES = 24;

/** Rounded up, so that a typed array of any kind can follow. */
export const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;
