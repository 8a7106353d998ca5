// What a file format gives to the writer that drives it.

/** Rows of one partition that have not gone to disk yet. */
export interface RowBuffer {
  /** Gives about how many bytes it now holds. Throws a `Refusal`. */
  add(item: unknown): number;
  /** Called once, last. */
  take(): Uint8Array;
}

/** What a buffer gave: whole rows of one partition that follow each other in the flow. */
export interface Segment {
  readonly folder: string;
  /** Segments are in the flow's order by their tags, and then as they were made. */
  readonly tag: number;
  readonly rows: number;
  /** The rank whose spool has it. */
  readonly rank: number;
  readonly offset: number;
  readonly bytes: number;
  /** From `Encoding.encode`, for the file's footer. */
  readonly summary?: unknown;
}

export type ReadSegment = (segment: Segment) => Buffer;

/** One rank's side of a format. `Seen` is plain data: what its rows have shown of the schema. */
export interface Format<Seen = unknown> {
  readonly extension: string;
  readonly defaultFileBytes: number;
  /** When a buffer is full. */
  readonly segmentBytes: number;
  /** `tag` is that of the rows that it will get. */
  buffer(tag: number): RowBuffer;
  seen(): Seen;
  /** Given what each rank has seen. Throws a `Refusal` if they do not fit together. */
  agree(seen: readonly Seen[]): Agreement;
}

/** How files are made, which is the same on every rank. */
export interface Agreement {
  /** For a format that can only be encoded once the schema is known. */
  readonly encoding?: Encoding;
  /** Whether there is such a thing as a file with no rows. */
  readonly hasEmptyFile: boolean;
  /** For the output's marker. */
  readonly csv?: CsvFacts;
  contentOf(segments: readonly Segment[], read: ReadSegment): Iterable<Uint8Array>;
}

/** Turns a run of segments into one. */
export interface Encoding {
  readonly runBytes: number;
  encode(run: readonly Segment[], read: ReadSegment): { bytes: Uint8Array; summary: unknown };
}

export interface CsvFacts {
  readonly delimiter: string;
  readonly columns: readonly string[];
  readonly escapeFormulas: boolean;
  /** How many cells below the headers were escaped. */
  readonly escapedCells: number;
}
