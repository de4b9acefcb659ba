/**
 * The container that WOZ and MOOF share: a magic, a CRC-32, and chunks. TMAP and FLUX map 160 head positions to
 * the entries of TRKS; FLUX wins where both have one.
 */
import { FileView, hasText, hex, latin1Text } from "../../base/bytes.js";
import { crc32 } from "../../base/crc32.js";
import { BitslipError } from "../../base/error.js";
import { checkTrackCells } from "../../base/limits.js";
import { cellTrack } from "../../disk/cells.js";
import type { Disk, Position } from "../../disk/disk.js";
import { anglesOfIntervals } from "../../disk/flux.js";
import type { Track } from "../../disk/track.js";

export type Magic = "WOZ1" | "WOZ2" | "MOOF";

/** After the magic: bytes that a text-mode transfer would change. */
export const GUARD = "\xff\n\r\n";
export const HEADER_BYTES = 12;
export const INFO_BYTES = 60;
export const MAP_SIZE = 160;
export const BLOCK_BYTES = 512;
export const NO_ENTRY = 0xff;
/** In a flux track: add this much to the next byte. */
export const FLUX_CARRY = 255;
export const FLUX_TICK_NS = 125;

/** The fields of INFO that both formats have in the same place. */
export const Info = { version: 0, diskType: 1, writeProtected: 2, synchronized: 3, creator: 5 } as const;
export const CREATOR_BYTES = 32;

const WOZ1_ENTRY_BYTES = 6656;
const WOZ1_BITS_BYTES = 6646;
const WOZ1_NO_SPLICE = 0xffff;
/** Real files have a handful. The limit keeps a run of junk from becoming millions. */
const MAX_CHUNKS = 256;

export interface Chunk {
  readonly id: string;
  /** Of its data. */
  readonly offset: number;
  readonly data: Uint8Array;
}

/** One stored track. */
export interface Entry {
  readonly data: Uint8Array;
  /** Bits, or in a flux track bytes. */
  readonly count: number;
  /** WOZ 1 only: where to start and end a write, and the sync nibble to lead in with. */
  readonly splice?: { readonly cell: number; readonly nibble: number; readonly nibbleCells: number };
}

export type TrackMap = (Entry | undefined)[];

export function magicOf(bytes: Uint8Array): Magic | undefined {
  return (["WOZ1", "WOZ2", "MOOF"] as const).find((magic) => hasText(bytes, 0, magic));
}

export class ApplesauceFile {
  readonly magic: Magic;
  readonly view: FileView;
  readonly chunks: Chunk[] = [];
  readonly warnings: string[] = [];
  readonly info: Chunk;
  readonly bitMap: Uint8Array;
  readonly fluxMap: Uint8Array;
  private readonly entries: Chunk;

  constructor(format: "WOZ" | "MOOF", bytes: Uint8Array) {
    this.view = new FileView(format, bytes, "little-endian");
    const magic = magicOf(bytes);
    if (!magic?.startsWith(format)) this.view.fail(0, `expected "${format === "WOZ" ? 'WOZ1" or "WOZ2' : format}"`);
    this.view.slice(0, HEADER_BYTES, "header");
    if (!hasText(bytes, 4, GUARD)) this.view.fail(4, "expected FF 0A 0D 0A; was the file transferred as text?");
    this.magic = magic as Magic;
    this.findChunks();
    this.info = this.need("INFO", INFO_BYTES);
    this.bitMap = this.map("TMAP");
    this.entries = this.need("TRKS", magic === "WOZ1" ? 0 : MAP_SIZE * 8);
    this.fluxMap = this.chunk("FLUX") ? this.map("FLUX") : new Uint8Array(MAP_SIZE).fill(NO_ENTRY);
  }

  chunk(id: string): Chunk | undefined {
    return this.chunks.find((chunk) => chunk.id === id);
  }

  /** Throws if the entry is not all in the file. */
  entry(index: number, isFlux: boolean): Entry {
    const { view } = this;
    const isWoz1 = this.magic === "WOZ1";
    const at = this.entries.offset + index * (isWoz1 ? WOZ1_ENTRY_BYTES : 8);
    const entryCount = isWoz1 ? this.entries.data.length / WOZ1_ENTRY_BYTES : MAP_SIZE;
    if (index + 1 > entryCount) view.fail(at, `expected track entry ${index}, which TRKS does not hold`);
    if (isWoz1) return this.woz1Entry(at);
    const count = view.u32(at + 4, "track length");
    checkTrackCells(`${view.format} track entry ${index}`, count);
    const start = view.u16(at, "track start") * BLOCK_BYTES;
    return { data: view.slice(start, isFlux ? count : Math.ceil(count / 8), "track data"), count };
  }

  /** Undefined for a faulty entry. */
  soundEntry(index: number, isFlux: boolean): Entry | undefined {
    try {
      return this.entry(index, isFlux);
    } catch (error) {
      if (error instanceof BitslipError) return undefined;
      throw error;
    }
  }

  /** Every sound entry that holds something, mapped or not, and the two maps in terms of those. */
  storedTracks(): { entries: Entry[]; bitMap: TrackMap; fluxMap: TrackMap } {
    const all = Array.from({ length: MAP_SIZE }, (_, index) => this.soundEntry(index, this.fluxMap.includes(index)));
    const entries = all.filter((entry): entry is Entry => entry !== undefined && entry.count > 0);
    const resolve = (map: Uint8Array): TrackMap => Array.from(map, (i) => (all[i]?.count ? all[i] : undefined));
    return { entries, bitMap: resolve(this.bitMap), fluxMap: resolve(this.fluxMap) };
  }

  /** META's rows, after INFO's creator. */
  metadata(): Map<string, string> {
    const decoder = new TextDecoder();
    const creator = decoder.decode(this.info.data.subarray(Info.creator, Info.creator + CREATOR_BYTES));
    const rows = new Map(
      [["creator", creator.replace(/[ \0]+$/, "")]].filter(([, text]) => text) as [string, string][],
    );
    for (const [, key, value] of decoder.decode(this.chunk("META")?.data).matchAll(/^([^\t\n]+)\t(.*)$/gm)) {
      rows.set(key, value);
    }
    return rows;
  }

  /** Gives `disk` the file's tracks, metadata and warnings. With a `cellNs`, tracks keep their own times. */
  fill(disk: Disk, positionOf: (mapIndex: number) => Position, cellNs?: number): Disk {
    disk.kept = this.view.bytes;
    disk.writeProtected = this.info.data[Info.writeProtected] === 1;
    for (const [key, value] of this.metadata()) disk.metadata.set(key, value);
    disk.warnings.push(...this.warnings, ...this.checkCrc());
    const decoded = new Map<number, Track | undefined>();
    for (let i = 0; i < MAP_SIZE; i++) {
      const isFlux = this.fluxMap[i] !== NO_ENTRY;
      const index = isFlux ? this.fluxMap[i] : this.bitMap[i];
      if (index === NO_ENTRY) continue;
      const key = isFlux ? ~index : index;
      const { track, head } = positionOf(i);
      disk.load(track, head, () => {
        if (!decoded.has(key)) decoded.set(key, (isFlux ? fluxTrackOf : bitTrackOf)(this.entry(index, isFlux), cellNs));
        return decoded.get(key);
      });
    }
    return disk;
  }

  private findChunks(): void {
    const { view } = this;
    for (let at = HEADER_BYTES; at + 8 <= view.bytes.length && this.chunks.length < MAX_CHUNKS; ) {
      const id = latin1Text(view.bytes.subarray(at, at + 4));
      if (!/^[ -~]{4}$/.test(id)) return;
      const size = view.u32(at + 4, "chunk size");
      const data = view.bytes.subarray(at + 8, at + 8 + size);
      if (data.length < size) this.warnings.push(`the file ends ${size - data.length} bytes short, in ${id}`);
      this.chunks.push({ id, offset: at + 8, data });
      at += 8 + size;
    }
  }

  private need(id: string, byteCount: number): Chunk {
    const chunk = this.chunk(id) ?? this.view.fail(HEADER_BYTES, `expected a ${id} chunk, but there is none`);
    if (chunk.data.length >= byteCount) return chunk;
    this.view.fail(chunk.offset, `expected ${byteCount} bytes of ${id}, but there are ${chunk.data.length}`);
  }

  private map(id: string): Uint8Array {
    return this.need(id, MAP_SIZE).data.subarray(0, MAP_SIZE);
  }

  private woz1Entry(at: number): Entry {
    const { view } = this;
    const tail = at + WOZ1_BITS_BYTES;
    const count = view.u16(tail + 2, "bit count");
    if (count > WOZ1_BITS_BYTES * 8) view.fail(tail + 2, `expected ${WOZ1_BITS_BYTES * 8} bits at most, not ${count}`);
    const cell = view.u16(tail + 4, "splice point");
    const splice = { cell, nibble: view.u8(tail + 6, "splice nibble"), nibbleCells: view.u8(tail + 7, "splice bits") };
    const data = view.slice(at, Math.ceil(count / 8), "track data");
    return { data, count, ...(cell !== WOZ1_NO_SPLICE && cell < count && { splice }) };
  }

  /** The sum may or may not take in padding after the last chunk. */
  private checkCrc(): string[] {
    const { bytes } = this.view;
    const stored = this.view.u32(8, "CRC");
    const last = this.chunks[this.chunks.length - 1];
    const end = last.offset + last.data.length;
    const actual = crc32(bytes.subarray(HEADER_BYTES, end));
    if (stored === 0 || stored === actual || stored === crc32(bytes.subarray(end), actual)) return [];
    return [`the file's checksum is ${hex(stored, 8)}, but its content gives ${hex(actual, 8)}`];
  }
}

function bitTrackOf({ data, count, splice }: Entry, cellNs?: number): Track | undefined {
  if (count === 0) return undefined;
  return { ...cellTrack(data, count), ...(splice && { splice: splice.cell }), ...(cellNs && { cellNs }) };
}

/** The bytes are times between reversals, and add up to the whole ring. */
function fluxTrackOf({ data }: Entry, cellNs?: number): Track | undefined {
  const intervals: number[] = [];
  let turnTicks = 0;
  let lastTick = 0;
  for (const byte of data) {
    turnTicks += byte;
    if (byte === FLUX_CARRY) continue;
    intervals.push(turnTicks - lastTick);
    lastTick = turnTicks;
  }
  if (turnTicks === 0) return undefined;
  const turns = [anglesOfIntervals(intervals, turnTicks)];
  return { kind: "flux", turns, ...(cellNs && { ringNs: turnTicks * FLUX_TICK_NS }) };
}

/** The map of a 3.5 disk. */
export function cylinderAndSide(mapIndex: number): Position {
  return { track: mapIndex >> 1, head: mapIndex & 1 };
}
