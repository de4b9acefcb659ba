/** Single tracks of each medium, and changes to their cells. */
import { CellWriter } from "../../src/disk/cells.js";
import { Disk } from "../../src/disk/disk.js";
import { FIVE_AND_THREE, SIX_AND_TWO } from "../../src/encodings/apple2/schemes.js";
import { layTrack } from "../../src/encodings/apple2/track.js";
import { encodeTrack } from "../../src/encodings/commodore/encode.js";
import { macTrack } from "../../src/encodings/mac/layout.js";
import { amigaTrack } from "../../src/encodings/mfm/amiga.js";
import { ibmTrack } from "../../src/encodings/mfm/ibm-track.js";
import { spread } from "../../src/encodings/mfm/modulation.js";
import { randomBytes } from "./random.js";

/** Every track here is made for this position. */
export const TRACK = 3;

const upTo = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);
const ibm = (count, sizeCode, bytesOf, cellCount, modulation) =>
  ibmTrack(
    upTo(count, 1).map((sector) => ({ cylinder: TRACK, head: 0, sector, sizeCode, data: bytesOf(sector) })),
    cellCount,
    modulation,
  );

function halved({ bits }) {
  const writer = new CellWriter();
  for (const byte of bits) writer.put(spread(byte), 16);
  return writer.finish();
}

/** `lay` takes a function from a sector's number to its bytes. */
export const KINDS = [
  {
    name: "Commodore GCR",
    medium: "commodore",
    numbers: upTo(21),
    size: 256,
    lay: (bytesOf) =>
      encodeTrack(
        TRACK,
        0x4241,
        upTo(21).map((sector) => ({ data: bytesOf(sector) })),
      ),
  },
  ...[SIX_AND_TWO, FIVE_AND_THREE].map((scheme) => ({
    name: scheme.name,
    medium: "apple-5.25",
    numbers: upTo(scheme.sectorOrder.length),
    size: 256,
    lay: (bytesOf) => layTrack(scheme, 254, TRACK, upTo(16).map(bytesOf)),
  })),
  {
    name: "Mac GCR",
    medium: "apple-3.5",
    numbers: upTo(12),
    size: 512,
    lay: (bytesOf) => macTrack(TRACK, 0, 0x22, (sector) => ({ tags: new Uint8Array(12), data: bytesOf(sector) })),
  },
  {
    name: "IBM MFM",
    medium: "mfm",
    numbers: upTo(9, 1),
    size: 512,
    lay: (bytesOf) => ibm(9, 2, bytesOf, 100_000, "mfm"),
  },
  {
    name: "IBM FM",
    medium: "mfm",
    numbers: upTo(10, 1),
    size: 256,
    lay: (bytesOf) => ibm(10, 1, bytesOf, 50_000, "fm"),
  },
  {
    name: "IBM FM in half cells",
    medium: "mfm",
    numbers: upTo(10, 1),
    size: 256,
    lay: (bytesOf) => halved(ibm(10, 1, bytesOf, 50_000, "fm")),
  },
  {
    name: "AmigaDOS",
    medium: "mfm",
    numbers: upTo(11),
    size: 512,
    lay: (bytesOf) => amigaTrack(TRACK, 0, Uint8Array.from(upTo(11).flatMap((sector) => [...bytesOf(sector)]))),
  },
].map((kind) => ({ ...kind, track: kind.lay((sector) => randomBytes(sector, kind.size)) }));

export const kindOf = (name) => KINDS.find((kind) => kind.name === name);

export function diskWith(medium, content, track = TRACK) {
  const disk = new Disk({ medium });
  disk.setTrack(track, 0, content);
  return disk;
}

/** The track with `count` cells from `first` on taken out, and whatever `write` lays down in their place. */
export function spliced(track, first, count, write = (_writer) => {}) {
  const writer = new CellWriter().copy(track, 0, first);
  write(writer);
  return writer.copy(track, first + count, track.cellCount - first - count).finish();
}

export function flipped(track, cell) {
  const bits = track.bits.slice();
  bits[cell >> 3] ^= 0x80 >> (cell & 7);
  return { ...track, bits };
}
