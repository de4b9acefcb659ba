/** Where things are on a 1541 disk, and how the drive names its faults. */
import type { Sector, SectorStatus } from "../encoding.js";

export const SECTOR_BYTES = 256;
export const STANDARD_TRACKS = 35;
export const LAST_TRACK = 42;
export const DIRECTORY_TRACK = 18;
export const HEADER_MARK = 0x08;
export const DATA_MARK = 0x07;
/** Fewer zeros than this read the same on every turn. */
export const MIN_SILENT_CELLS = 5;

/** The density that the DOS uses: 3, the fastest, on the outer tracks. */
export function zoneOf(track: number): number {
  return track < 18 ? 3 : track < 25 ? 2 : track < 31 ? 1 : 0;
}

export function sectorCount(track: number): number {
  return [17, 18, 19, 21][zoneOf(track)];
}

/** What one turn at 300 rpm holds. */
export function bytesPerTurn(zone: number): number {
  return Math.floor(100_000 / (16 - zone));
}

/** A job's result, which is also a D64's error byte. */
export const RESULT_CODES: Readonly<Record<SectorStatus, number>> = {
  good: 1,
  "no-header": 2,
  "no-sync": 3,
  "no-data": 4,
  "bad-data": 5,
  "bad-header": 9,
  "wrong-id": 11,
};

export function statusOfResult(code: number): SectorStatus | undefined {
  return (Object.keys(RESULT_CODES) as SectorStatus[]).find((status) => RESULT_CODES[status] === code);
}

export function makeSector(track: number, sector: number, status: SectorStatus, data?: Uint8Array): Sector {
  const error = status !== "good" && { dosError: 18 + RESULT_CODES[status] };
  return { track, head: 0, sector, status, ...(data && { data }), ...error };
}
