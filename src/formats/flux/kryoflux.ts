/** KryoFlux streams: a file for each track, of flux intervals with out-of-band blocks between them. */
import type { NamedFile } from "../../base/archive.js";
import { FileView, hasText, latin1Text } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import { Certainty, type Format, type ReadOptions } from "../format.js";
import { CAPTURE_SPEED } from "../notes.js";
import { type Capture, trackOfCapture, usualTurnTicks } from "./capture.js";
import { ALL_MEDIA } from "./cylinders.js";
import { diskOfTracks } from "./disk-of-tracks.js";

const FILE_NAME = /^(.*)(\d\d)\.([01])\.raw(?:\.gz)?$/is;
const DEFAULT_SAMPLE_HZ = 24_027_428.57;

/** Below `nop1` a code is the high byte of an interval; above `block` it is a whole interval. */
const Code = { nop1: 0x08, overflow: 0x0b, long: 0x0c, block: 0x0d } as const;
const Block = { position: 1, index: 2, streamEnd: 3, text: 4, fileEnd: 0x0d } as const;

interface Stream extends Capture {
  readonly text: string;
}

function codeLength(code: number): number {
  if (code > Code.block || code === Code.overflow) return 1;
  return code < Code.nop1 ? 2 : code === Code.long ? 3 : code - Code.nop1 + 1;
}

function parse({ name, bytes }: NamedFile): Stream {
  const file = new FileView(`KryoFlux stream ${name}`.trim(), bytes, "little-endian");
  const ticks = new Float64Array(bytes.length);
  /** Where each reversal's code ends, counted without the blocks. */
  const ends = new Uint32Array(bytes.length);
  const indexes: { position: number; sinceTicks: number }[] = [];
  let text = "";
  let count = 0;
  for (let at = 0, position = 0, tick = 0; at < bytes.length; ) {
    const code = bytes[at];
    if (code !== Code.block) {
      const length = codeLength(code);
      if (at + length > bytes.length) break;
      position += length;
      if (code === Code.overflow) tick += 0x10000;
      else if (code < Code.nop1 || code > Code.overflow) {
        tick += length === 1 ? code : (bytes[at + length - 2] << 8) | bytes[at + length - 1];
        ticks[count] = tick;
        ends[count++] = position;
      }
      at += length;
      continue;
    }
    const type = bytes[at + 1];
    const size = bytes[at + 2] | (bytes[at + 3] << 8);
    // A stream that is cut off still has its whole turns.
    if (type === Block.fileEnd || at + 4 + size > bytes.length) break;
    if (type === Block.text && text.length < 4096) text += `${latin1Text(file.slice(at + 4, size, "text"))},`;
    if (type === Block.index)
      indexes.push({ position: file.u32(at + 4, "an index"), sinceTicks: file.u32(at + 8, "an index") });
    if ((type === Block.position || type === Block.streamEnd) && file.u32(at + 4, "a position") !== position)
      file.fail(at, `data was lost: expected position ${position}, not ${file.u32(at + 4, "a position")}`);
    at += 4 + size;
  }
  if (indexes.length < 2) file.fail(bytes.length, "there is no whole turn: expected two index pulses");

  let next = 0;
  const indexTicks = indexes.map(({ position, sinceTicks }) => {
    while (next < count && ends[next] <= position) next++;
    return Math.min((next > 0 ? ticks[next - 1] : 0) + sinceTicks, next < count ? ticks[next] : Infinity);
  });
  return { reversalTicks: ticks.subarray(0, count), indexTicks, text };
}

function addMetadata(disk: Disk, { text, indexTicks }: Stream): void {
  const field = (key: string): string | undefined => new RegExp(`(?:^|[,\\s])${key}=([^,\\0]*)`).exec(text)?.[1];
  const [creator, date] = [
    ["name", "version"],
    ["host_date", "host_time"],
  ].map((keys) => keys.map(field).join(" ").trim());
  if (creator) disk.metadata.set("creator", creator);
  if (date) disk.metadata.set("date", date);
  const turnSeconds = usualTurnTicks(indexTicks) / (Number(field("sck")) || DEFAULT_SAMPLE_HZ);
  if (turnSeconds > 0) disk.metadata.set(CAPTURE_SPEED, `${(60 / turnSeconds).toFixed(1)} rpm`);
}

/** Refuses the capture only if no file of it can be read. */
function firstStream(files: readonly NamedFile[]): Stream {
  let fault: unknown;
  for (const file of files) {
    try {
      return parse(file);
    } catch (error) {
      if (!(error instanceof BitslipError)) throw error;
      fault ??= error;
    }
  }
  throw fault;
}

function readSet(files: readonly NamedFile[], { side }: ReadOptions): Disk {
  const sorted = files.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const stream = firstStream(sorted);
  const [disk] = diskOfTracks(
    sorted.map((file) => {
      const [, , cylinder = 0, head = 0] = FILE_NAME.exec(file.name) ?? [];
      return { cylinder: Number(cylinder), head: Number(head), decode: () => trackOfCapture(parse(file)) };
    }),
    { side },
  );
  addMetadata(disk, stream);
  return disk;
}

export const KRYOFLUX: Format = {
  id: "kryoflux",
  name: "KryoFlux stream",
  extensions: ["raw"],
  media: ALL_MEDIA,
  flips: true,

  sniff(bytes) {
    const opensWithText = bytes[0] === Code.block && bytes[1] === Block.text;
    return opensWithText && ["host_", "name="].some((key) => hasText(bytes, 4, key)) ? Certainty.magic : Certainty.none;
  },

  read(bytes, options) {
    const disk = readSet([{ name: "", bytes }], options);
    disk.warnings.push("the stream's name does not end like track00.0.raw, so it is taken for the first track");
    return disk;
  },

  set: { keyOf: (name) => FILE_NAME.exec(name)?.[1].toLowerCase(), read: readSet },
};
