/** HFE, the format of HxC and Gotek drive emulators. Versions 1 and 3 are read, and 3 is written. */
import { concatBytes, FileView, hasText, latin1Bytes } from "../../base/bytes.js";
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import { survey } from "../../disk/survey.js";
import type { CellTrack } from "../../disk/track.js";
import { AMIGA_DOS } from "../../encodings/mfm/amiga.js";
import { IBM_FM, IBM_MFM } from "../../encodings/mfm/ibm.js";
import { encodingOf } from "../../encodings/registry.js";
import { Certainty, type Format, Losses, type Written } from "../format.js";
import { metadataWarnings } from "../notes.js";
import { ALL_MEDIA, diskOfTracks, type FileTrack, numberingFor, placeTracks } from "./cylinders.js";
import { decodeOpcodes, decodePlain, encode, PADDING, RATE_HZ } from "./hfe-stream.js";

const MAGIC_1 = "HXCPICFE";
const MAGIC_3 = "HXCHFEV3";
const Header = {
  revision: 8,
  cylinders: 9,
  sides: 10,
  encoding: 11,
  kilobits: 12,
  rpm: 14,
  interfaceMode: 16,
  tableBlock: 18,
  writeAllowed: 20,
} as const;
const BLOCK_BYTES = 512;
/** The two sides take turns in pieces of this size. */
const PIECE_BYTES = 256;
const MAX_SIDE_BYTES = 0x7fff;
const MAX_CYLINDERS = 255;
const UNSET = 0xff;
const ENCODING_CODES = new Map([
  [IBM_MFM, 0],
  [AMIGA_DOS, 1],
  [IBM_FM, 2],
]);
const InterfaceMode = { pcHigh: 1, amigaDouble: 4, amigaHigh: 5, shugartDouble: 7 } as const;
/** The steps of a rate opcode are 1.4% of a double-density cell; being off by half a step is no loss. */
const TIMING_TOLERANCE = 0.015;

function read(bytes: Uint8Array): Disk {
  const file = new FileView("HFE", bytes, "little-endian");
  const hasOpcodes = hasText(bytes, 0, MAGIC_3);
  if (!hasOpcodes && !hasText(bytes, 0, MAGIC_1)) file.fail(0, `expected "${MAGIC_1}" or "${MAGIC_3}"`);
  const header = file.slice(0, Header.writeAllowed + 1, "the header");
  if (!hasOpcodes && header[Header.revision] !== 0)
    throw new BitslipError("unsupported", "this is version 2 of HFE; bitslip reads versions 1 and 3");
  const sides = header[Header.sides];
  if (sides !== 1 && sides !== 2) file.fail(Header.sides, `expected 1 or 2 sides, not ${sides}`);
  const kilobits = file.u16(Header.kilobits, "the bit rate") || 250;
  const rate = Math.min(Math.max(Math.round(RATE_HZ / (2000 * kilobits)), 1), 0xff);
  const table = file.u16(Header.tableBlock, "the header") * BLOCK_BYTES;

  const tracks: FileTrack[] = [];
  for (let cylinder = 0; cylinder < header[Header.cylinders]; cylinder++) {
    const [block, length] = [0, 2].map((at) => file.u16(table + 4 * cylinder + at, "the track table"));
    const decode = (head: number): CellTrack | undefined => {
      const pieces: Uint8Array[] = [];
      for (let done = 0; done < length >> 1; done += PIECE_BYTES) {
        const offset = block * BLOCK_BYTES + 2 * done + head * PIECE_BYTES;
        pieces.push(
          file.slice(offset, Math.min(PIECE_BYTES, (length >> 1) - done), `cylinder ${cylinder}, head ${head}`),
        );
      }
      const stream = concatBytes(pieces);
      const track = hasOpcodes ? decodeOpcodes(stream, rate, block * BLOCK_BYTES) : decodePlain(stream);
      // Writers fill an unformatted side with weak cells, or with none at all.
      return track.bits.some(Boolean) ? track : undefined;
    };
    for (let head = 0; head < sides; head++) tracks.push({ cylinder, head, decode: () => decode(head) });
  }
  const [disk] = diskOfTracks(tracks);
  disk.writeProtected = header[Header.writeAllowed] === 0;
  disk.kept = bytes.slice(0, BLOCK_BYTES);
  return disk;
}

function newHeader(disk: Disk, cellCount: number): Uint8Array {
  const header = new Uint8Array(BLOCK_BYTES).fill(UNSET);
  const view = new DataView(header.buffer);
  const encoding = encodingOf(disk);
  const [double, high] =
    encoding === AMIGA_DOS
      ? [InterfaceMode.amigaDouble, InterfaceMode.amigaHigh]
      : [InterfaceMode.shugartDouble, InterfaceMode.pcHigh];
  header[Header.encoding] = ENCODING_CODES.get(encoding) ?? UNSET;
  header[Header.interfaceMode] = disk.highDensity ? high : double;
  view.setUint16(Header.kilobits, Math.round((cellCount * disk.rpm) / 120_000), true);
  view.setUint16(Header.rpm, disk.rpm, true);
  return header;
}

/** Blank surface: a turn of weak cells, which an emulator plays as noise. */
function blankTrack(cellCount: number): CellTrack {
  return { kind: "cells", cellCount, bits: new Uint8Array((cellCount + 7) >> 3), weak: [[0, cellCount]] };
}

function write(disk: Disk): Written {
  const losses = new Losses();
  const tracks = placeTracks(disk, numberingFor(disk), MAX_CYLINDERS, losses);
  const lengths = tracks.map(({ content }) => asCells(content).cellCount).sort((a, b) => a - b);
  const usualCells = lengths[lengths.length >> 1] ?? 100_000;
  const turnSeconds = 60 / disk.rpm;
  const streams = new Map<number, Uint8Array>();
  for (const { cylinder, head, content, position } of tracks) {
    const { stream, timingError } = encode(survey(content), turnSeconds);
    if (timingError > TIMING_TOLERANCE) losses.add("the exact cell timing", position.track);
    if (stream.length > MAX_SIDE_BYTES) losses.add("all the cells, which are too many for HFE,", position.track);
    else streams.set(2 * cylinder + head, stream);
  }
  const blank = encode(blankTrack(Math.min(usualCells, 200_000)), turnSeconds).stream;

  const header = new Uint8Array(BLOCK_BYTES).fill(UNSET);
  header.set((disk.format === "hfe" && disk.kept?.subarray(0, BLOCK_BYTES)) || newHeader(disk, usualCells));
  const cylinders = (tracks.at(-1)?.cylinder ?? -1) + 1;
  header.set([...latin1Bytes(MAGIC_3), 0, cylinders, tracks.some(({ head }) => head === 1) ? 2 : 1]);
  header.set([1, 0, disk.writeProtected ? 0 : UNSET], Header.tableBlock);

  const table = new Uint8Array(cylinders > BLOCK_BYTES / 4 ? 2 * BLOCK_BYTES : BLOCK_BYTES).fill(UNSET);
  const parts = [header, table];
  for (let cylinder = 0, block = 1 + table.length / BLOCK_BYTES; cylinder < cylinders; cylinder++) {
    const sides = [0, 1].map((head) => streams.get(2 * cylinder + head) ?? blank);
    const length = Math.max(...sides.map((side) => side.length));
    const blocks = new Uint8Array(Math.ceil(length / PIECE_BYTES) * BLOCK_BYTES).fill(PADDING);
    for (const [head, side] of sides.entries()) {
      for (let at = 0; at < side.length; at += PIECE_BYTES)
        blocks.set(side.subarray(at, at + PIECE_BYTES), 2 * at + head * PIECE_BYTES);
    }
    table.set([block, block >> 8, 2 * length, length >> 7], 4 * cylinder);
    parts.push(blocks);
    block += blocks.length / BLOCK_BYTES;
  }
  return { bytes: concatBytes(parts), losses: losses.list(), warnings: metadataWarnings(disk) };
}

export const HFE: Format = {
  id: "hfe",
  name: "HFE",
  extensions: ["hfe"],
  media: ALL_MEDIA,
  sniff: (bytes) => ([MAGIC_1, MAGIC_3].some((magic) => hasText(bytes, 0, magic)) ? Certainty.magic : Certainty.none),
  read,
  write,
};
