// Turns the ranks' spools into the files of an output, still in its staging folder.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type { Output, Written } from "../../../src/operators/write-options.js";
import { allGather, broadcast, gather } from "../../comm/collectives.js";
import type { Comm } from "../../comm/comm.js";
import { type Spool, writeDurably } from "./disk.js";
import type { Encoding, Format, Segment } from "./format.js";
import { filesOf, type PlannedFile, runsOf } from "./layout.js";
import { MARKER_NAME, markerText } from "./marker.js";
import type { OutputPlace } from "./outputs.js";
import { draftIn } from "./staging.js";
import { stepsTo } from "./target.js";

/** One rank's part in one output. */
export interface Writing {
  readonly comm: Comm;
  readonly output: Output;
  readonly place: OutputPlace;
  readonly format: Format;
  readonly spool: Spool;
  readonly fileBytes: number;
}

const rowsIn = (parts: ReadonlyArray<{ readonly rows: number }>): number =>
  parts.reduce((sum, { rows }) => sum + rows, 0);

/** Collective: the ranks take the runs in turn. Gives this rank's new segments. */
async function encode(
  { comm, spool, fileBytes }: Writing,
  encoding: Encoding,
  own: Segment[],
): Promise<Segment[]> {
  const runs = runsOf(await allGather(comm, own), Math.min(fileBytes, encoding.runBytes));
  const encoded: Segment[] = [];
  for (let tag = comm.rank; tag < runs.length; tag += comm.size) {
    const run = runs[tag];
    const { bytes, summary } = encoding.encode(run, spool.read);
    encoded.push({
      folder: run[0].folder,
      tag,
      rows: rowsIn(run),
      summary,
      ...spool.append(bytes),
    });
    await comm.pace();
  }
  spool.flush();
  return encoded;
}

/** One at a time, so that a staging folder that has been removed is not made again. */
function makeFolders(root: string, files: readonly PlannedFile[]): void {
  mkdirSync(root);
  const folders = new Set(files.flatMap(({ path }) => stepsTo(path).slice(0, -1)));
  for (const folder of folders) mkdirSync(join(root, folder));
}

/**
 * Collective; the result is rank 0's. One rank makes each file, because shared file systems do not
 * all keep apart what several hosts write to one.
 */
export async function assemble(writing: Writing, own: Segment[]): Promise<Written | undefined> {
  const { comm, output, place, format, spool } = writing;
  const root = draftIn(place.staging);
  spool.flush();
  const agreement = format.agree(await allGather(comm, [format.seen()]));
  const { encoding, csv } = agreement;
  const segments = await gather(comm, encoding ? await encode(writing, encoding, own) : own);
  const files = await broadcast(comm, () => {
    const runs = runsOf(segments, writing.fileBytes);
    if (runs.length === 0 && agreement.hasEmptyFile && !output.key && !output.day) runs.push([]);
    const planned = filesOf(runs, format.extension);
    makeFolders(root, planned);
    return planned;
  });

  const sizes: Array<[file: number, bytes: number]> = [];
  for (let at = comm.rank; at < files.length; at += comm.size) {
    const content = agreement.contentOf(files[at].segments, spool.read);
    sizes.push([at, await writeDurably(join(root, files[at].path), content, () => comm.pace())]);
  }
  const bytes = new Map(await gather(comm, sizes));
  if (comm.rank !== 0) return undefined;

  const marked = files.map((file, at) => ({
    path: file.path,
    rows: rowsIn(file.segments),
    bytes: bytes.get(at)!,
  }));
  const rows = rowsIn(marked);
  const marker = markerText({ format: output.format, rows, csv, files: marked });
  await writeDurably(join(root, MARKER_NAME), [Buffer.from(marker)], () => comm.pace());
  return { files: files.map(({ path }) => join(place.directory, path)), rows };
}
