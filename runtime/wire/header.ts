/** The room that a packed parcel leaves for the comm. */
export const HEADER_BYTES = 24;
