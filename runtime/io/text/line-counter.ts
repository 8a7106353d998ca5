import { countLines, lastLineStart } from "./line-ends.js";
import type { OpenFile } from "../files/open-file.js";

const STEP_BYTES = 1 << 18;

/**
 * Lines are not counted while a file is read, since a split does not know how many came before it.
 * When a message needs a number, this counts from the start, or from where it last stopped.
 */
export class LineCounter {
  private path = "";
  private offset = 0;
  private lines = 0;

  /** How many lines end before the line that starts at `offset`. */
  before(file: OpenFile, offset: number): number {
    if (file.stamp.path !== this.path || offset < this.offset) {
      this.path = file.stamp.path;
      this.offset = this.lines = 0;
    }
    while (this.offset < offset) {
      const bytes = file.slice(this.offset, Math.min(STEP_BYTES, offset - this.offset));
      const reaches = this.offset + bytes.length === offset;
      const end = reaches ? bytes.length : lastLineStart(bytes, 0, bytes.length) || STEP_BYTES - 2;
      this.lines += countLines(bytes, 0, end);
      this.offset += end;
    }
    return this.lines;
  }
}
