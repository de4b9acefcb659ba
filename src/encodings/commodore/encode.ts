import { CellWriter } from "../../disk/cells.js";
import type { CellTrack } from "../../disk/track.js";
import type { SectorStatus } from "../encoding.js";
import { checksum, putGcr } from "./gcr.js";
import { bytesPerTurn, DATA_MARK, HEADER_MARK, sectorCount, zoneOf } from "./layout.js";

export interface SectorContent {
  readonly data: Uint8Array;
  /** The fault to build in. "no-sync" reads as such only if most of the track has it. */
  readonly status?: SectorStatus;
}

const SYNC_BYTES = 5;
const HEADER_GAP_BYTES = 9;
const GAP = 0x55;
/** Two syncs, the header, its gap and the data block. */
const SECTOR_SPAN_BYTES = 2 * SYNC_BYTES + 10 + HEADER_GAP_BYTES + 325;
/** Wrong marks whose GCR starts with a 0, to end the sync, and cannot pass for a header's first byte. */
const NOT_A_HEADER_MARK = 0x09;
const NOT_A_DATA_MARK = 0x17;

/** By zone, the turns from one track's sector 0 to the next's, as the stock ROM formats at 300 rpm. */
const SKEW_TURNS = [0.29, 0.09, 0.89, 0.69];

/** The sector that comes first after track 1's sector 0, on a disk that a 1541 has formatted. */
export function firstSectorWithSkew(track: number): number {
  let turns = 0;
  for (let stepped = 2; stepped <= track; stepped++) turns += 1 - SKEW_TURNS[zoneOf(stepped)];
  return Math.round(turns * sectorCount(track)) % sectorCount(track);
}

/**
 * A track as a 1541 formats it. `id` is the disk's two ID characters, the first in the low byte, and `number`
 * is the track that the headers name.
 */
export function encodeTrack(
  track: number,
  id: number,
  sectors: readonly SectorContent[],
  firstSector = 0,
  number = track,
): CellTrack {
  const turnBytes = bytesPerTurn(zoneOf(track));
  const gapBytes = Math.floor(turnBytes / sectorCount(track)) - SECTOR_SPAN_BYTES;
  const writer = new CellWriter();
  for (let i = 0; i < sectors.length; i++) {
    const sector = (firstSector + i) % sectors.length;
    const { data, status } = sectors[sector];
    const sync = status === "no-sync" ? GAP : 0xff;
    const headerId = status === "wrong-id" ? id ^ 0xffff : id;
    const address = [sector, number, headerId >> 8, headerId & 0xff];
    const headerMark = status === "no-header" ? NOT_A_HEADER_MARK : HEADER_MARK;
    writer.repeat(sync, 8, SYNC_BYTES);
    putGcr(writer, [headerMark, checksum(address) ^ (status === "bad-header" ? 0xff : 0), ...address, 0x0f, 0x0f]);
    writer.repeat(GAP, 8, HEADER_GAP_BYTES).repeat(sync, 8, SYNC_BYTES);
    putGcr(writer, [status === "no-data" ? NOT_A_DATA_MARK : DATA_MARK]);
    putGcr(writer, data);
    putGcr(writer, [checksum(data) ^ (status === "bad-data" ? 0xff : 0), 0, 0]);
    writer.repeat(GAP, 8, gapBytes);
  }
  return writer.repeat(GAP, 8, turnBytes - writer.cellCount / 8).finish();
}
