// Reads one column of one row group, a page at a time.
import { crc32 } from "node:zlib";
import type { ColumnMetaData, Encoding, PageHeader } from "hyparquet";
import type { OpenFile } from "../files/open-file.js";
import { checkCodec, decompress } from "./decompress.js";
import { type Group, startOf } from "./footer.js";
import type { Form } from "./forms.js";
import { hyparquet, readerOf, Unsupported } from "./library.js";
import { decodeRuns, isOneRun } from "./runs.js";
import type { Leaf } from "./schema.js";
import { decodeValues, Entries, Scratch, type Values } from "./values.js";

/** Valid until the next page is read. `column` has only the values that are not null. */
export interface Page extends Values {
  /** How many entries it has, nulls and empty lists included. */
  readonly count: number;
  /** Absent if every entry has a value. */
  readonly definitions: Int32Array | undefined;
  readonly repetitions: Int32Array | undefined;
}

const NO_VALUES: Values = { column: { kind: "values", values: [] }, faulty: false };

export function chunkOf({ chunks }: Group, leaf: Leaf): ColumnMetaData {
  const chunk = chunks[leaf.index]?.meta_data;
  if (chunk?.path_in_schema.join(".") !== leaf.path || chunk.type !== leaf.element.type) {
    throw new Error("its row groups do not match its schema");
  }
  checkCodec(chunk.codec);
  return chunk;
}

export class Pages {
  readonly element: Leaf["element"];
  readonly scratch = new Scratch();
  private chunk!: ColumnMetaData;
  private room: Buffer = Buffer.alloc(0);
  private bytes = this.room;
  private at = 0;
  private remaining = 0;
  private entries: Entries | undefined;

  constructor(
    readonly leaf: Leaf,
    readonly form: Form,
  ) {
    this.element = leaf.element;
  }

  start(file: OpenFile, group: Group): void {
    this.chunk = chunkOf(group, this.leaf);
    const start = startOf(group.chunks[this.leaf.index]);
    const length = Number(this.chunk.total_compressed_size);
    if (!(start >= 0 && length >= 0 && start + length <= file.stamp.size)) {
      throw new Error("a column lies outside the file");
    }
    if (this.room.length < length) this.room = Buffer.allocUnsafeSlow(Math.ceil(length * 1.1));
    file.read(this.room, 0, length, start);
    this.bytes = this.room.subarray(0, length);
    this.at = 0;
    this.remaining = Number(this.chunk.num_values);
    this.entries = undefined;
    if (this.leaf.maxRepetition === 0 && this.remaining !== group.rows) {
      throw new Error("a column does not have a value for each row");
    }
  }

  get hasMore(): boolean {
    return this.remaining > 0;
  }

  /** The next page that has entries. */
  next(): Page {
    for (;;) {
      if (!this.hasMore || this.at >= this.bytes.length) throw new Error("a column ends too soon");
      const reader = readerOf(this.bytes, this.at);
      const header = hyparquet().parquetHeader(reader);
      this.at = reader.offset + header.compressed_page_size;
      if (!(this.at >= reader.offset && this.at <= this.bytes.length)) {
        throw new Error("a page lies outside its column");
      }
      const body = this.bytes.subarray(reader.offset, this.at);
      if (header.crc !== undefined && crc32(body) !== header.crc >>> 0) {
        throw new Error("a page does not match its checksum");
      }
      const page = this.decode(header, body);
      if (page) return page;
    }
  }

  private decode(header: PageHeader, body: Buffer): Page | undefined {
    const { codec } = this.chunk;
    const { type, uncompressed_page_size: length } = header;
    if (type === "DICTIONARY_PAGE") {
      const count = header.dictionary_page_header!.num_values;
      this.entries = new Entries(decompress(codec, body, length), count, this);
      return undefined;
    }
    const room = (size: number): Uint8Array => this.scratch.bytes(size);
    if (type === "DATA_PAGE") return this.decodeV1(header, decompress(codec, body, length, room));
    if (type !== "DATA_PAGE_V2") return undefined;
    const own = header.data_page_header_v2!;
    const middle = own.repetition_levels_byte_length;
    const end = middle + own.definition_levels_byte_length;
    const used = own.is_compressed === false ? "UNCOMPRESSED" : codec;
    const values = decompress(used, body.subarray(end), length - end, room);
    const [repetitions, definitions] = [body.subarray(0, middle), body.subarray(middle, end)];
    return this.page(own.num_values, own.encoding, repetitions, definitions, values);
  }

  private decodeV1({ data_page_header }: PageHeader, bytes: Buffer): Page | undefined {
    const own = data_page_header!;
    const levels = (most: number, encoding: Encoding): Buffer => {
      if (most === 0) return bytes.subarray(0, 0);
      if (encoding !== "RLE") throw new Unsupported(`its levels have the old encoding ${encoding}`);
      const found = bytes.subarray(4, 4 + bytes.readUInt32LE(0));
      bytes = bytes.subarray(4 + found.length);
      return found;
    };
    const repetitions = levels(this.leaf.maxRepetition, own.repetition_level_encoding);
    const definitions = levels(this.leaf.defined, own.definition_level_encoding);
    return this.page(own.num_values, own.encoding, repetitions, definitions, bytes);
  }

  private page(
    count: number,
    encoding: Encoding,
    repetitionBytes: Buffer,
    definitionBytes: Buffer,
    bytes: Buffer,
  ): Page | undefined {
    if (!(count >= 0 && count <= this.remaining)) throw new Error("a page has too many values");
    if (count === 0) return undefined;
    this.remaining -= count;
    const { defined, maxRepetition } = this.leaf;
    const levels = (use: "repetitions" | "definitions", from: Buffer, most: number): Int32Array => {
      const out = this.scratch.integers(use, count);
      decodeRuns(from, 32 - Math.clz32(most), most + 1, out);
      return out;
    };
    const repetitions =
      maxRepetition > 0 ? levels("repetitions", repetitionBytes, maxRepetition) : undefined;
    const isFull = defined === 0 || isOneRun(definitionBytes, defined, count);
    const definitions = isFull ? undefined : levels("definitions", definitionBytes, defined);
    let present = count;
    if (definitions) for (let i = 0; i < count; i++) if (definitions[i] !== defined) present--;
    return {
      count,
      repetitions,
      definitions: present === count ? undefined : definitions,
      ...(present === 0 ? NO_VALUES : this.values(bytes, encoding, present)),
    };
  }

  private values(bytes: Buffer, encoding: Encoding, count: number): Values {
    if (!encoding?.endsWith("_DICTIONARY")) return decodeValues(bytes, encoding, count, this);
    if (!this.entries) throw new Error("a column lacks its dictionary");
    return this.entries.lookUp(bytes, count);
  }
}
