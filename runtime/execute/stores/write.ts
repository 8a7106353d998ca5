import type { Output, OutputFormat, Written } from "../../../src/operators/write-options.js";
import type { Into } from "../../../src/plan/plan.js";
import type { Comm } from "../../comm/comm.js";
import { assemble, type Writing } from "../../io/write/assemble.js";
import { csvFormat } from "../../io/write/csv.js";
import { Spool } from "../../io/write/disk.js";
import { onDisk, worded } from "../../io/write/errors.js";
import { Folders } from "../../io/write/folders.js";
import type { Format } from "../../io/write/format.js";
import { linesFormat } from "../../io/write/lines.js";
import { ndjsonFormat } from "../../io/write/ndjson.js";
import type { OutputPlace } from "../../io/write/outputs.js";
import { parquetFormat } from "../../io/write/parquet.js";
import { Segmenter } from "../../io/write/segmenter.js";
import type { Operator } from "../operator.js";
import { type LocalStore, tagOf } from "./store.js";

const formats: Record<OutputFormat, (options: Output["options"]) => Format> = {
  lines: linesFormat,
  csv: csvFormat,
  ndjson: ndjsonFormat,
  parquet: parquetFormat,
};

/** Stands for a writer in a dry run. */
export const noWrite = (): LocalStore => ({
  inlet: () => ({ emit() {} }),
  seal() {},
  result: (): Written => ({ files: [], rows: 0 }),
});

/** Rows are formatted and spooled where they are made. Sealing builds the files; the driver publishes. */
export class WriteStore implements LocalStore {
  private readonly writing: Writing;
  private readonly folders = new Folders();
  private readonly segmenters: Segmenter[] = [];
  private written: Written | undefined;

  constructor(comm: Comm, output: Output, place: OutputPlace) {
    const format = formats[output.format](output.options);
    const { singleFile, fileBytes = singleFile ? Infinity : format.defaultFileBytes } =
      output.options;
    const spool = new Spool(place.staging, comm.rank);
    this.writing = { comm, output, place, format, spool, fileBytes };
  }

  inlet({ leg, joined }: Into): Operator {
    const { output, place, format, spool, fileBytes } = this.writing;
    const { folders } = this;
    const segmentBytes = Math.min(format.segmentBytes, fileBytes / 4);
    const segmenter = new Segmenter(format, spool, segmentBytes, tagOf(leg, 0));
    this.segmenters.push(segmenter);
    const write = (item: unknown, day: unknown, key: unknown): void => {
      try {
        let folder = output.day ? folders.ofDay(day) : "";
        if (output.key) folder += (folder && "/") + folders.ofKey(key);
        segmenter.add(item, folder);
      } catch (thrown) {
        throw worded(thrown, place.directory, item);
      }
    };
    let following = 0;
    return {
      emit(code, item) {
        const keys = [output.day, output.key].map((f) => (f ? code.call(f, item) : "undefined"));
        code.line(`${code.bind("write", write)}(${item}, ${keys.join(", ")});`);
      },
      begin({ index }) {
        if (!joined && index !== following) {
          onDisk(place.directory, () => segmenter.jumpTo(tagOf(leg, index)));
        }
        following = index + 1;
      },
      // Frees the buffers. A join may still send rows, which `seal` sees to.
      close: () => onDisk(place.directory, () => segmenter.flush()),
    };
  }

  async seal(): Promise<void> {
    try {
      for (const segmenter of this.segmenters) segmenter.flush();
      const segments = this.segmenters.flatMap((segmenter) => segmenter.segments);
      this.written = await assemble(this.writing, segments);
    } catch (thrown) {
      throw worded(thrown, this.writing.place.directory);
    }
  }

  result(): Written | undefined {
    return this.written;
  }
}
