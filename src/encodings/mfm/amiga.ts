/** AmigaDOS. After two syncs come five fields, each as all its odd bits and then all its even bits. */
import { cellsAt } from "../../disk/cells.js";
import type { Position } from "../../disk/disk.js";
import type { CellTrack } from "../../disk/track.js";
import type { Encoding, Field } from "../encoding.js";
import { DELETED_MARK } from "./ibm-scan.js";
import { bytesAt, ClockedWriter, dataOf, SYNC_A1, spread } from "./modulation.js";
import { CellPattern } from "./pattern.js";
import { cellReader, type Layout, type SeenTrack, type Sighting, sectorsSighted, survey } from "./survey.js";

export const AMIGA_SECTOR_BYTES = 512;
export const AMIGA_SECTORS = 11;
export const AMIGA_TRACKS = 80;
/** A PAL Amiga's cell lasts 14 / 7,093,790 s. This many fill a turn, to the nearest word. */
export const AMIGA_TRACK_CELLS = 101_344;

const FORMAT_BYTE = 0xff;
const SYNC_CELLS = 32;
/** The info field, the label and their sum; then the data's sum and the data. */
const HEADER_CELLS = 16 * (4 + 16 + 4);
const DATA_CELLS = 16 * (4 + AMIGA_SECTOR_BYTES);
const SYNCS = new CellPattern((SYNC_A1 << 8) | (SYNC_A1 >> 8));
/** Bounds the work on a track that is nothing but headers. */
const MAX_SECTORS = 256;

export interface AmigaSector {
  /** Its first sync. */
  readonly firstCell: number;
  readonly cylinder: number;
  readonly head: number;
  readonly sector: number;
  /** 16 bytes, which AmigaDOS leaves at 0. */
  readonly label: Uint8Array;
  readonly data: Uint8Array;
  readonly headerGood: boolean;
  readonly dataGood: boolean;
}

/** The XOR of a field's encoded longs, less their clocks. */
function sumOf(bytes: Uint8Array): Uint8Array {
  const sum = new Uint8Array(4);
  for (let i = 0; i < bytes.length; i++) sum[i & 3] ^= bytes[i];
  return sum.map((byte) => (byte ^ (byte >> 1)) & 0x55);
}

function putField(writer: ClockedWriter, bytes: Uint8Array): void {
  const half = bytes.length >> 1;
  const split = new Uint8Array(bytes.length);
  for (let i = 0; i < half; i++) {
    const pair = (bytes[2 * i] << 8) | bytes[2 * i + 1];
    split[i] = dataOf(pair >> 1);
    split[half + i] = dataOf(pair);
  }
  writer.data(split);
}

function fieldAt(track: CellTrack, firstCell: number, length: number): Uint8Array {
  const half = length >> 1;
  const split = bytesAt(track, firstCell, length);
  const bytes = new Uint8Array(length);
  for (let i = 0; i < half; i++) {
    const pair = (spread(split[i]) << 1) | spread(split[half + i]);
    bytes[2 * i] = pair >> 8;
    bytes[2 * i + 1] = pair;
  }
  return bytes;
}

/** A track of 11 sectors, or of 22 at twice the density, as `data` holds. */
export function amigaTrack(cylinder: number, head: number, data: Uint8Array): CellTrack {
  const count = data.length / AMIGA_SECTOR_BYTES;
  const label = new Uint8Array(16);
  // The gap is parted at the index, where a copy of the track would have its splice.
  const writer = new ClockedWriter().fill(0, 128);
  for (let sector = 0; sector < count; sector++) {
    const info = Uint8Array.of(FORMAT_BYTE, 2 * cylinder + head, sector, count - sector);
    const bytes = data.subarray(sector * AMIGA_SECTOR_BYTES, (sector + 1) * AMIGA_SECTOR_BYTES);
    writer.fill(0, 2).word(SYNC_A1).word(SYNC_A1);
    for (const field of [info, label, sumOf(info), sumOf(bytes), bytes]) putField(writer, field);
  }
  return writer.fillTo(0, AMIGA_TRACK_CELLS * Math.ceil(count / AMIGA_SECTORS)).finish();
}

/** Every sector on the track, in the order in which they pass the head. */
export function scanAmiga(track: CellTrack): AmigaSector[] {
  return SYNCS.findIn(track)
    .filter((cell) => cellsAt(track, cell + 16, 16) === SYNC_A1 && fieldAt(track, cell + 32, 4)[0] === FORMAT_BYTE)
    .slice(0, MAX_SECTORS)
    .map((firstCell) => {
      let cell = firstCell + SYNC_CELLS;
      const [info, label, headerSum, dataSum, data] = [4, 16, 4, 4, AMIGA_SECTOR_BYTES].map((length) => {
        cell += 16 * length;
        return fieldAt(track, cell - 16 * length, length);
      });
      const headerGood = sumOf(Uint8Array.of(...info, ...label)).every((byte, i) => byte === headerSum[i]);
      const dataGood = sumOf(data).every((byte, i) => byte === dataSum[i]);
      return {
        firstCell,
        cylinder: info[1] >> 1,
        head: info[1] & 1,
        sector: info[2],
        label,
        data,
        headerGood,
        dataGood,
      };
    })
    .filter(({ headerGood, firstCell }) => headerGood || !endsIbmSyncs(track, firstCell));
}

/** The last two of IBM's three syncs pass for the Amiga's pair, when a mark and the right bits follow. */
function endsIbmSyncs(track: CellTrack, firstCell: number): boolean {
  const mark = dataOf(cellsAt(track, firstCell + SYNC_CELLS, 16));
  return cellsAt(track, firstCell - 16, 16) === SYNC_A1 && mark >= DELETED_MARK;
}

export function sightAmiga(track: CellTrack, position: Position): Sighting[] {
  return scanAmiga(track).map(({ cylinder, head, sector, data, headerGood, dataGood }) => {
    if (!headerGood) return { cylinder, sector, status: "bad-header" };
    if (cylinder !== position.track || head !== position.head) return { cylinder, sector, status: "wrong-id", data };
    return { cylinder, sector, status: dataGood ? "good" : "bad-data", data };
  });
}

/** The LayoutRule of AmigaDOS disks. */
export function amigaLayout(tracks: readonly SeenTrack[]): Layout {
  const formatted = tracks.filter(({ sightings }) => sightings.length > 0);
  const dense = formatted.filter(({ sightings }) => sightings.some(({ sector }) => sector > AMIGA_SECTORS));
  const numbers = [...Array(2 * dense.length > formatted.length ? 2 * AMIGA_SECTORS : AMIGA_SECTORS).keys()];
  return { trackCount: AMIGA_TRACKS, usual: [numbers, numbers] };
}

function fieldsOf(track: CellTrack, { firstCell, sector, headerGood, dataGood }: AmigaSector): Field[] {
  const after = (cells: number): number => (firstCell + cells) % track.cellCount;
  return [
    { kind: "sync", firstCell, cellCount: SYNC_CELLS, good: true },
    { kind: "header", firstCell: after(SYNC_CELLS), cellCount: HEADER_CELLS, good: headerGood, sector },
    { kind: "data", firstCell: after(SYNC_CELLS + HEADER_CELLS), cellCount: DATA_CELLS, good: dataGood, sector },
  ];
}

export const AMIGA_DOS: Encoding = {
  name: "AmigaDOS",
  media: ["mfm"],
  imageExtension: "adf",
  fields: (track) =>
    scanAmiga(track)
      .flatMap((sector) => fieldsOf(track, sector))
      .sort((a, b) => a.firstCell - b.firstCell),
  sectors: (disk) => survey(disk.positions(), cellReader(disk, sightAmiga), amigaLayout),
  sectorsOn: (content, position) => sectorsSighted(content, position, sightAmiga),
};
