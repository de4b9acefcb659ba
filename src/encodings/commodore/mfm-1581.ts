/**
 * A 1581's disk: ten MFM sectors of 512 bytes on each side of a cylinder, which its DOS takes as one track of 40 blocks.
 * The gaps are those of MAME's notes on D81, and Greaseweazle's disk definition has the same order of sides.
 */
import { concatBytes, hasText } from "../../base/bytes.js";
import { groupBy } from "../../base/group-by.js";
import type { CellTrack } from "../../disk/track.js";
import { compareStatus, type Sector, type SectorStatus } from "../encoding.js";
import { DATA_MARK, ID_MARK } from "../mfm/ibm-scan.js";
import { CRC_BYTES, STANDARD } from "../mfm/ibm-standard.js";
import { putField } from "../mfm/ibm-track.js";
import { ClockedWriter } from "../mfm/modulation.js";
import { makeSector, SECTOR_BYTES } from "./layout.js";

export const CYLINDERS = 80;
/** VICE takes a D81 of up to so many. */
export const MOST_CYLINDERS = 83;
export const SECTORS_A_SIDE = 10;
export const BLOCKS_A_SIDE = 2 * SECTORS_A_SIDE;
export const BLOCKS_A_TRACK = 2 * BLOCKS_A_SIDE;
export const HEADER_TRACK = 40;
export const TURN_CELLS = 100_000;
const SIZE_CODE = 2;
const PHYSICAL_BYTES = 2 * SECTOR_BYTES;
/** There is no index mark. */
const GAP_1_BYTES = 32;
const GAP_3_BYTES = 35;

export interface PhysicalSector {
  readonly data: Uint8Array;
  /** The fault to build in. "no-sync" reads as such only if the whole side has it. */
  readonly status: SectorStatus;
}

/** The side that the IDs under a head bear, and the other way round: a 1581's are swapped against a PC's. */
export function otherSide(side: number): number {
  return 1 - side;
}

/** One side of a cylinder as a 1581 formats it. A field that a fault leaves out keeps its room, for a later write. */
export function encodeSide(cylinder: number, side: number, sectors: readonly PhysicalSector[]): CellTrack {
  const { gapByte, zeros, markBytes, gap2 } = STANDARD.mfm;
  const writer = new ClockedWriter("mfm").fill(gapByte, GAP_1_BYTES);
  const put = (mark: number, bytes: ArrayLike<number>, isThere: boolean, good: boolean): void => {
    if (isThere) putField(writer.fill(0, zeros), mark, bytes, good);
    else writer.fill(gapByte, zeros + markBytes + bytes.length + CRC_BYTES);
  };
  for (const [index, { data, status }] of sectors.entries()) {
    const hasId = status !== "no-sync" && status !== "no-header";
    put(ID_MARK, [cylinder, side, index + 1, SIZE_CODE], hasId, status !== "bad-header");
    writer.fill(gapByte, gap2);
    put(DATA_MARK, data, status !== "no-sync" && status !== "no-data", status !== "bad-data");
    writer.fill(gapByte, GAP_3_BYTES);
  }
  return writer.fillTo(gapByte, TURN_CELLS).finish();
}

/** Whether a block is the disk's header: a link to 40/3, and the format's letter. */
export function isHeaderBlock(block: Uint8Array): boolean {
  return hasText(block, 0, "\x28\x03D");
}

/** Whether a physical sector has a place among the DOS's blocks. */
export function isInLayout({ sector, data }: Sector): boolean {
  return sector >= 1 && sector <= SECTORS_A_SIDE && (data?.length ?? PHYSICAL_BYTES) === PHYSICAL_BYTES;
}

/** The DOS's blocks, in order, in those physical sectors that are in its layout. Blocks 0-19 lie under `firstHead`. */
export function blocksOfSectors(sectors: readonly Sector[], firstHead = 1): Sector[] {
  const blocks = sectors.filter(isInLayout).flatMap(({ track, head, sector, status, data }) =>
    [0, 1].map((half) => {
      const number = (head === firstHead ? 0 : BLOCKS_A_SIDE) + 2 * (sector - 1) + half;
      return makeSector(track + 1, number, status, data?.subarray(half * SECTOR_BYTES, (half + 1) * SECTOR_BYTES));
    }),
  );
  return blocks.sort((a, b) => a.track - b.track || a.sector - b.sector);
}

/** Whether these are a 1581's blocks, and not physical sectors. */
export function areBlocks(sectors: readonly Sector[]): boolean {
  const isBlock = ({ track, head, sector, data }: Sector): boolean =>
    track >= 1 && head === 0 && sector < BLOCKS_A_TRACK && (data?.length ?? SECTOR_BYTES) === SECTOR_BYTES;
  return sectors.every(isBlock) && sectors.some(({ sector }) => sector === BLOCKS_A_TRACK - 1);
}

/** The physical sectors that hold some blocks, by cylinder, head and number. Each is as good as its worse half. */
export function sectorsOfBlocks(blocks: readonly Sector[]): Sector[] {
  const pairs = groupBy(blocks, ({ track, sector }) => `${track} ${sector >> 1}`);
  const sectors = [...pairs.values()].map((halves): Sector => {
    const [{ track, sector, status }] = halves.toSorted((a, b) => compareStatus(a.status, b.status));
    const parts = halves.toSorted((a, b) => a.sector - b.sector).flatMap(({ data }) => data ?? []);
    return {
      track: track - 1,
      head: otherSide(Math.floor(sector / BLOCKS_A_SIDE)),
      sector: 1 + ((sector % BLOCKS_A_SIDE) >> 1),
      status,
      ...(parts.length === 2 && { data: concatBytes(parts) }),
    };
  });
  return sectors.sort((a, b) => a.track - b.track || a.head - b.head || a.sector - b.sector);
}
