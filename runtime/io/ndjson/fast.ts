export const fastNdjson = (..._: unknown[]): string => "none is built for this format";
