import { aFunction } from "../../../src/arguments.js";
import { grown } from "../../containers/columns.js";
import type { Site } from "../../shipping/origin.js";
import { registry } from "../../shipping/registry.js";
import { type Codec, Kit, sameValues } from "../code/codec.js";
import { type Meter, NOT_PLAIN, snapshot } from "../code/snapshot.js";
import { expect } from "../misuse.js";
import { type Port, Shared } from "../roster.js";
import type { Epoch } from "./epochs.js";
import { atoms, Bits, float, floatWords, type Lanes, Marker, Tag } from "./format.js";

const { Stamp } = registry;
const NOTHING: readonly unknown[] = [];
const HEADER_WORDS = 5;

/** What a message takes from the code that sends it. */
export interface Setting {
  readonly epoch: Epoch | undefined;
  readonly priority: number;
  /** How many shared objects that code knows of. */
  readonly generation: number;
}

/** The next frame to one rank. */
export class Outbox {
  to = 0;
  /** Of the latest run. All runs have its priority and generation. */
  setting!: Setting;
  /** How many shared objects the receiver must have created. */
  needs = 0;
  private words = new Int32Array(64);
  private length = 1;
  private readonly codes = new Map<string, number>();
  private texts: string[] = [];
  private plain: unknown[] = [];
  private graphs: Uint8Array[] = [];

  // The latest run. It has no port if it cannot be extended.
  private port: Port | undefined;
  private site: Site | undefined;
  private captures = NOTHING;
  private kits: Kit[] = [];
  private arity = 0;
  private countAt = 0;
  private role = "";

  constructor(
    private readonly codec: Codec,
    private readonly meter: Meter,
    /** Half a message cannot be taken back, so a value that cannot be written ends the run. */
    private readonly fail: (error: unknown) => Error,
  ) {}

  get isEmpty(): boolean {
    return this.length === 1;
  }

  /** Starts a message. The caller then writes `arity` values. */
  begin(setting: Setting, port: Port, code: object | undefined, arity: number): void {
    const isSame =
      port === this.port && setting === this.setting && arity === this.arity && this.hasCode(code);
    if (isSame) this.words[this.countAt]++;
    else this.startRun(setting, port, code, arity);
  }

  write(value: unknown): void {
    if (typeof value !== "number") return this.writeOther(value, -1);
    const word = value << Bits.Tag;
    if (word >> Bits.Tag === value && (value !== 0 || 1 / value > 0)) this.word(word);
    else this.writeFloat(value);
  }

  writeAll(values: readonly unknown[]): void {
    for (let at = 0; at < values.length; at++) this.write(values[at]);
  }

  /** Empties the box. The words are only lent. */
  take(digest: number): Lanes {
    const { words, length, codes, texts, plain, graphs } = this;
    words[0] = digest;
    const lanes: Lanes = [words.subarray(0, length), [...codes.keys()], texts, plain, graphs];
    codes.clear();
    [this.texts, this.plain, this.graphs] = [[], [], []];
    this.length = 1;
    this.needs = 0;
    this.port = undefined;
    this.captures = NOTHING;
    return lanes;
  }

  // The captures are read again if they differ. That way this list of them need never be allocated.
  private hasCode(code: object | undefined): boolean {
    const { site } = this;
    if (site === undefined) return code === this.captures[0] && this.areKitsCurrent();
    if (typeof code !== "function" || Stamp.siteOf(code) !== site) return false;
    return sameValues(Stamp.environmentOf(code)(), this.captures) && this.areKitsCurrent();
  }

  private areKitsCurrent(): boolean {
    return this.kits.length === 0 || this.kits.every((kit) => kit.isCurrent());
  }

  private startRun(setting: Setting, port: Port, code: object | undefined, arity: number): void {
    let site: Site | undefined;
    let captures = NOTHING;
    if (code !== undefined) {
      if (typeof code !== "function") expect(port.role, "the handler", code, aFunction);
      site = Stamp.siteOf(code);
      captures = site === undefined ? [code] : Stamp.environmentOf(code)();
    }
    this.setting = setting;
    this.port = port;
    this.role = port.role;
    this.site = site;
    this.captures = captures;
    this.arity = arity;
    if (this.kits.length > 0) this.kits = [];
    this.needs = Math.max(this.needs, setting.generation, port.owner + 1);
    this.meter.bytes += 4 * (HEADER_WORDS + 1 + captures.length);
    this.word(port.owner);
    this.word(port.index);
    this.word(arity);
    this.countAt = this.length;
    this.word(1);
    if (setting.epoch) setting.epoch.deficit++;
    this.write(setting.epoch?.key ?? -1);
    this.word(site ? this.codeNumber(site.id) : captures.length > 0 ? Marker.Value : Marker.None);
    for (let at = 0; at < captures.length; at++) {
      if (typeof captures[at] === "number") this.write(captures[at]);
      else this.writeOther(captures[at], at);
    }
  }

  private word(word: number): void {
    if (this.length === this.words.length) this.words = grown(this.words, this.length);
    this.words[this.length++] = word;
  }

  private writeFloat(value: number): void {
    float[0] = value;
    this.word(Tag.Float);
    this.word(floatWords[0]);
    this.word(floatWords[1]);
    this.meter.bytes += 8;
  }

  /** `capture` is the value's place among the handler's captures, or -1 for an argument. */
  private writeOther(value: unknown, capture: number): void {
    if (typeof value === "string") {
      this.meter.bytes += 4 + 2 * value.length;
      this.texts.push(value);
      return this.word(Tag.Text);
    }
    if (value === undefined || value === null || typeof value === "boolean") {
      return this.word((atoms.indexOf(value) << Bits.Tag) | Tag.Atom);
    }
    if (value instanceof Shared) {
      this.needs = Math.max(this.needs, value.id + 1);
      return this.word((value.id << Bits.Tag) | Tag.Shared);
    }
    try {
      this.writeObject(value as object, capture);
    } catch (error) {
      throw this.fail(error);
    }
  }

  private writeObject(value: object, capture: number): void {
    const { codec, meter } = this;
    const common = capture < 0 ? undefined : codec.around.commons.numberOf(value);
    const plain = common === undefined ? snapshot(value, meter) : NOT_PLAIN;
    const packed = plain === NOT_PLAIN && codec.packed(value, () => this.nameOf(capture), common);
    if (packed) this.needs = Math.max(this.needs, packed.needs);
    if (packed instanceof Kit) {
      if (capture >= 0) this.kits.push(packed);
      return this.word((this.codeNumber(packed.text) << Bits.Tag) | Tag.Kit);
    }
    // Data may change between two sends, and each handler must get a copy of its own.
    if (capture >= 0) this.port = undefined;
    if (!packed) {
      this.plain.push(plain);
      return this.word(Tag.Plain);
    }
    meter.bytes += packed.nodes.length + packed.bytes.length;
    this.texts.push(packed.nodes);
    this.graphs.push(packed.bytes);
    this.word(Tag.Graph);
  }

  private codeNumber(text: string): number {
    const known = this.codes.get(text);
    if (known !== undefined) return known;
    this.meter.bytes += text.length;
    return this.codes.set(text, this.codes.size).size - 1;
  }

  private nameOf(capture: number): string {
    const { site, role } = this;
    const place = site ? `${site.location}: ` : "";
    if (capture < 0) return `${place}the value given to ${role}`;
    return site ? `${place}the captured ${site.captures[capture]}` : `the handler of ${role}`;
  }
}
