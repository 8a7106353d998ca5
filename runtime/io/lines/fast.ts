export const fastLines = (_splitOn: unknown): string => "none is built for this format";
