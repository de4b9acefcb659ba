import { crc32 } from "../../src/base/crc32.js";
import { openDisk } from "../../src/formats/open.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { randomBytes } from "./random.js";

export const SECTORS_ON = (track: number) => (track < 18 ? 21 : track < 25 ? 19 : track < 31 ? 18 : 17);

/** Where a sector is in a D64, counted in sectors. */
export function sectorIndex(track: number, sector = 0) {
  let index = sector;
  for (let before = 1; before < track; before++) index += SECTORS_ON(before);
  return index;
}

/** A D64 of random bytes, and its disk. */
export function randomCommodoreDisk(seed: number, tracks = 35) {
  const d64 = randomBytes(seed, sectorIndex(tracks + 1) * 256);
  return { d64, disk: openDisk(d64, { name: "random.d64" }) };
}

const u32 = (value: number) => [value, value >> 8, value >> 16, value >> 24].map((byte) => byte & 0xff);

/** A G64 with no padding. A speed is a zone, or the bytes of a map. */
export function g64Of(tracks, notes = "") {
  const head = Buffer.alloc(684);
  head.write("GCR-1541\0\x54\xf8\x1e", "latin1");
  const body = [...Buffer.from(notes)];
  for (const { slot, bytes, speed } of tracks) {
    head.writeUInt32LE(684 + body.length, 12 + 4 * slot);
    body.push(bytes.length & 0xff, bytes.length >> 8, ...bytes);
    head.writeUInt32LE(Array.isArray(speed) ? 684 + body.length : speed, 348 + 4 * slot);
    if (Array.isArray(speed)) body.push(...speed);
  }
  return new Uint8Array([...head, ...body]);
}

/** A G71 with no padding. Each track has its length field and its speed entry as they are given. */
export function g71Of(tracks) {
  const head = Buffer.alloc(12 + 8 * 168);
  head.write("GCR-1571\0\xa8\xf8\x1e", "latin1");
  const parts = [head];
  for (const { slot, bytes, length = bytes.length, speed } of tracks) {
    head.writeUInt32LE(Buffer.concat(parts).length, 12 + 4 * slot);
    head.writeUInt32LE(speed, 12 + 4 * (168 + slot));
    parts.push(Buffer.from([length & 0xff, length >> 8, ...bytes]));
  }
  return new Uint8Array(Buffer.concat(parts));
}

/** A G71's MFM track as the 1541 Ultimate stores it, from each sector's C, H, R, N and flags. */
export function ultimateTrack(slot: number, entries: number[][]) {
  const data = entries.map(([, , sector, sizeCode]) => randomBytes(sector, 128 << sizeCode));
  const bytes = Buffer.alloc(7692);
  bytes.set([entries.length, 0, ...entries.flat()]);
  bytes.set(Buffer.concat(data), 162);
  return { slot, bytes, length: 0x8000 + bytes.length, speed: 3, data };
}

/** Packs as an NBZ does, with repeats for runs of one byte alone. */
export function nbzOf(nib: Uint8Array, marker = 0x55) {
  const packed = [marker];
  for (let at = 0; at < nib.length; ) {
    let run = 0;
    while (at > 0 && run < 16_000 && nib[at + run] === nib[at - 1]) run++;
    if (run >= 4) packed.push(marker, ...(run > 127 ? [0x80 | (run >> 7)] : []), run & 0x7f, 1);
    else packed.push(...(nib[at] === marker ? [marker, 0] : [nib[at]]));
    at += run >= 4 ? run : 1;
  }
  return new Uint8Array(packed);
}

/** A NIB of the first tracks of a disk that was made from a D64, each starting at a different header. */
export function nibOf(disk, trackCount: number) {
  const file = Buffer.alloc(0x100 + trackCount * 0x2000);
  file.write("MNIB-1541-RAW\x03");
  for (let track = 1; track <= trackCount; track++) {
    const { bits } = disk.track(track);
    const start = (track % 17) * Math.floor(bits.length / SECTORS_ON(track)) + 4;
    file.set([2 * track, [17, 18, 19, 21].indexOf(SECTORS_ON(track))], 0x0e + 2 * track);
    for (let i = 0; i < 0x2000; i++) file[0x100 + (track - 1) * 0x2000 + i] = bits[(start + i) % bits.length];
  }
  return file;
}

/** A P64 of one half track, from pairs of position and strength. */
export function p64Of(halfTrack: number, pulses) {
  const coded = [];
  const chances = new Map();
  const last = new Map();
  let [low, high] = [0, 0xffffffff];
  const putBit = (context, bit) => {
    const chance = chances.get(context) ?? 2048;
    const middle = low + ((high - low) >>> 12) * chance;
    [low, high] = bit ? [low, middle] : [middle + 1, high];
    chances.set(context, bit ? chance + ((0xfff - chance) >> 4) : chance - (chance >> 4));
    for (; (low ^ high) >>> 24 === 0; [low, high] = [(low << 8) >>> 0, ((high << 8) | 0xff) >>> 0])
      coded.push(high >>> 24);
  };
  const put = (model, value, changed) => {
    putBit(`${model} ${last.get(model) ?? false}`, changed);
    last.set(model, changed);
    for (const [i, byte] of changed ? u32(value).entries() : []) {
      for (let bit = 7; bit >= 0; bit--)
        putBit(`${model}${i} ${last.get(model + i) ?? 0} ${(0x100 | byte) >> (bit + 1)}`, (byte >> bit) & 1);
      last.set(model + i, byte);
    }
  };
  let [position, step, strength] = [0, 0, 0];
  for (const [nextPosition, nextStrength] of pulses) {
    put("step", nextPosition - position, nextPosition - position !== step);
    put("strength", nextStrength - strength, nextStrength !== strength);
    [step, position, strength] = [nextPosition - position, nextPosition, nextStrength];
  }
  coded.push(...u32(high).reverse());
  const track = Uint8Array.of(...u32(pulses.length), ...u32(coded.length), ...coded);
  const chunks = Uint8Array.of(
    ...Buffer.from("HTP"),
    halfTrack,
    ...u32(track.length),
    ...u32(crc32(track)),
    ...track,
    ...Buffer.from("DONE"),
    ...u32(0),
    ...u32(0),
  );
  return Uint8Array.of(
    ...Buffer.from("P64-1541"),
    ...u32(0),
    ...u32(0),
    ...u32(chunks.length),
    ...u32(crc32(chunks)),
    ...chunks,
  );
}

/** A drive's ROM that begins with `source`, at $C000. */
export function romOf(source: string, length: number, fill = 0) {
  const rom = new Uint8Array(length).fill(fill);
  rom.set(assemble(source, { origin: 0xc000 }).bytes, length - 0x4000);
  rom.set([0, 0xc0], length - 4);
  return rom;
}
