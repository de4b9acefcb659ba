/** The orders in which an image lists a track's sectors, and how a file system betrays which one is in use. */
import { FIVE_AND_THREE, type Scheme, SECTOR_BYTES, SIX_AND_TWO } from "../../encodings/apple2/schemes.js";

export interface SectorOrder {
  readonly scheme: Scheme;
  /** For each sector's number on the disk, its place in the file's track. */
  readonly places: readonly number[];
}

const stepping = (step: number): number[] => Array.from({ length: 16 }, (_, i) => (i < 15 ? (i * step) % 15 : 15));

export const DOS_ORDER: SectorOrder = { scheme: SIX_AND_TWO, places: stepping(7) };
export const PRODOS_ORDER: SectorOrder = { scheme: SIX_AND_TWO, places: stepping(8) };
export const DOS_32_ORDER: SectorOrder = { scheme: FIVE_AND_THREE, places: Array.from({ length: 13 }, (_, i) => i) };

const VTOC_TRACK = 17;
const Vtoc = { pairsPerList: 0x27, sectorsPerTrack: 0x35 } as const;
const PAIRS_PER_LIST = 122;
/** The first half of block 2, where ProDOS and Pascal begin their directories. */
const DIRECTORY_SECTOR = 8;

export function trackBytes({ places }: SectorOrder): number {
  return places.length * SECTOR_BYTES;
}

/** A view of the sector with this number on the disk; empty past the end of the image. */
export function sectorIn(image: Uint8Array, order: SectorOrder, track: number, sector: number): Uint8Array {
  const at = track * trackBytes(order) + order.places[sector] * SECTOR_BYTES;
  return image.subarray(at, at + SECTOR_BYTES);
}

function vtocOf(image: Uint8Array, order: SectorOrder): Uint8Array | undefined {
  const vtoc = sectorIn(image, order, VTOC_TRACK, 0);
  return vtoc[Vtoc.pairsPerList] === PAIRS_PER_LIST && vtoc[Vtoc.sectorsPerTrack] === order.places.length
    ? vtoc
    : undefined;
}

/** The length of DOS's chain of catalog sectors. In the wrong order it soon ends. */
function catalogLength(image: Uint8Array, order: SectorOrder): number {
  const logical = order === DOS_32_ORDER ? order : DOS_ORDER;
  const seen = new Set<number>();
  for (let link = vtocOf(image, order); link && link[1] > 0 && link[2] < order.places.length; ) {
    const [, track, sector] = link;
    if (seen.has(track * 16 + sector)) break;
    seen.add(track * 16 + sector);
    link = sectorIn(image, order, track, logical.places.indexOf(sector));
  }
  return seen.size;
}

/** Whether a ProDOS or a Pascal directory stands where this order puts it. */
export function hasBlockDirectory(image: Uint8Array, order: SectorOrder): boolean {
  const head = sectorIn(image, order, 0, DIRECTORY_SECTOR);
  if (order.scheme !== SIX_AND_TWO || head[0] !== 0 || head[1] !== 0) return false;
  const isProdos = head[4] > 0xf0 && head[0x23] === 0x27 && head[0x24] === 0x0d;
  const isPascal = head[2] === 6 && head[3] === 0 && head[4] === 0 && head[6] >= 1 && head[6] <= 7;
  return isProdos || isPascal;
}

/** How well the content reads in this order; 0 if nothing speaks for it. */
export function evidenceFor(image: Uint8Array, order: SectorOrder): number {
  return catalogLength(image, order) + (hasBlockDirectory(image, order) ? 16 : 0);
}
