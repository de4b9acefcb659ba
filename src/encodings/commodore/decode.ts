/** Finds syncs and sectors in the cells themselves, with no drive. */
import { commonest } from "../../base/commonest.js";
import { cellAt } from "../../disk/cells.js";
import type { Disk } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import { type CellTrack, type Track, turnCount } from "../../disk/track.js";
import { compareStatus, type Field, type Sector } from "../encoding.js";
import { CELLS_PER_BYTE, checksum, gcrAt } from "./gcr.js";
import {
  DATA_MARK,
  DIRECTORY_TRACK,
  HEADER_MARK,
  LAST_TRACK,
  makeSector,
  SECTOR_BYTES,
  STANDARD_TRACKS,
  sectorCount,
} from "./layout.js";

const MIN_SYNC_CELLS = 10;
const HEADER_BYTES = 8;
const DATA_BYTES = SECTOR_BYTES + 4;
const LEADING_ONES = Uint8Array.from({ length: 256 }, (_, byte) => Math.clz32(~(byte << 24)));
const TRAILING_ONES = Uint8Array.from({ length: 256 }, (_, byte) => 31 - Math.clz32(~byte & (byte + 1)));

/** Ten or more ones. What follows begins at `firstCell + cellCount`, which may wrap. */
export interface Sync {
  readonly firstCell: number;
  readonly cellCount: number;
}

/** What follows a sync, taken as a header, whatever its mark. */
export interface Header {
  readonly mark: number;
  readonly sector: number;
  readonly track: number;
  readonly id: number;
  readonly good: boolean;
  /** Where the block after the next sync begins. */
  readonly dataCell: number;
}

/** A track of all ones is one sync of its whole length. */
export function findSyncs(track: CellTrack): Sync[] {
  const { cellCount, bits } = track;
  // The ones at the end of the ring run on into its start.
  let ones = 0;
  while (ones < cellCount && cellAt(track, -1 - ones) === 1) ones++;
  if (ones === cellCount) return [{ firstCell: 0, cellCount }];
  const syncs: Sync[] = [];
  for (let i = 0; i < bits.length; i++) {
    const byte = bits[i];
    const leading = LEADING_ONES[byte];
    ones += leading;
    if (leading === 8) continue;
    const end = 8 * i + leading;
    if (ones >= MIN_SYNC_CELLS && end < cellCount)
      syncs.push({ firstCell: (end - ones + cellCount) % cellCount, cellCount: ones });
    ones = TRAILING_ONES[byte];
  }
  return syncs.sort((a, b) => a.firstCell - b.firstCell);
}

/** One for each sync. */
export function findHeaders(track: CellTrack, syncs = findSyncs(track)): Header[] {
  return syncs.map((sync, i) => {
    const bytes = gcrAt(track, endOf(sync), 6);
    const [mark, , sector, trackNumber, idHigh, idLow] = bytes;
    const dataCell = endOf(syncs[(i + 1) % syncs.length]);
    return {
      mark,
      sector,
      track: trackNumber,
      id: (idHigh << 8) | idLow,
      good: checksum(bytes.subarray(1)) === 0,
      dataCell,
    };
  });
}

export function fieldsOf(track: CellTrack): Field[] {
  const syncs = findSyncs(track);
  const headers = findHeaders(track, syncs);
  return syncs.flatMap((sync, i): Field[] => {
    const firstCell = endOf(sync) % track.cellCount;
    const { mark, good, sector } = headers[i];
    const before = headers.at(i - 1);
    const fields: Field[] = [{ kind: "sync", ...sync, good: true }];
    if (mark === HEADER_MARK)
      fields.push({ kind: "header", firstCell, cellCount: HEADER_BYTES * CELLS_PER_BYTE, good, sector });
    else if (mark === DATA_MARK) {
      const owner = before?.mark === HEADER_MARK && { sector: before.sector };
      fields.push({
        kind: "data",
        firstCell,
        cellCount: DATA_BYTES * CELLS_PER_BYTE,
        good: dataAt(track, firstCell).good,
        ...owner,
      });
    }
    return fields;
  });
}

/** The ID that most headers have, on the directory track or else on the first track with any. */
export function masterId(disk: Disk): number | undefined {
  for (const track of [DIRECTORY_TRACK, ...Array.from({ length: LAST_TRACK }, (_, i) => i + 1)]) {
    const content = disk.track(track);
    const headers = content
      ? findHeaders(asCells(content)).filter(({ mark, good }) => mark === HEADER_MARK && good)
      : [];
    if (headers.length > 0) return commonest(headers.map(({ id }) => id)).value;
  }
  return undefined;
}

/** Tracks 1-35, and those past them that hold standard headers with their own number. */
export function commodoreSectors(disk: Disk): Sector[] {
  const id = masterId(disk);
  return Array.from({ length: LAST_TRACK }, (_, i) => trackSectors(disk.track(i + 1), i + 1, id)).flat();
}

/** The best reading of each from any of the track's turns. `id` is the disk's, and `number` the headers' track. */
export function trackSectors(
  content: Track | undefined,
  track: number,
  id: number | undefined,
  number = track,
): Sector[] {
  let best = turnSectors(content && asCells(content), track, id, number);
  for (let turn = 1; content && turn < turnCount(content) && best.some(({ status }) => status !== "good"); turn++) {
    const others = turnSectors(asCells(content, turn), track, id, number);
    best = best.map((each, i) => (others[i] && compareStatus(others[i].status, each.status) > 0 ? others[i] : each));
  }
  return best;
}

function turnSectors(cells: CellTrack | undefined, track: number, id: number | undefined, number: number): Sector[] {
  const syncs = cells ? findSyncs(cells).filter(({ cellCount }) => cellCount < cells.cellCount) : [];
  const headers = cells ? findHeaders(cells, syncs).filter((header) => header.track === number) : [];
  if (track > STANDARD_TRACKS && !headers.some(({ mark, good }) => mark === HEADER_MARK && good)) return [];
  return Array.from({ length: sectorCount(track) }, (_, sector) => {
    const own = headers.filter((header) => header.sector === sector);
    return cells && syncs.length > 0
      ? decodeSector(cells, track, sector, own, id)
      : makeSector(track, sector, "no-sync");
  });
}

function decodeSector(
  cells: CellTrack,
  track: number,
  sector: number,
  headers: Header[],
  id: number | undefined,
): Sector {
  const marked = headers.filter(({ mark }) => mark === HEADER_MARK);
  const header =
    marked.find((each) => each.good && each.id === id) ??
    marked.find(({ good }) => good) ??
    marked[0] ??
    // A header with only its mark spoiled still leads to its data.
    headers.find((each) => each.good && each.id === id && each.mark !== DATA_MARK);
  if (!header) return makeSector(track, sector, "no-header");
  const { mark, data, good } = dataAt(cells, header.dataCell);
  if (header.mark !== HEADER_MARK) return makeSector(track, sector, "no-header", data);
  if (!header.good) return makeSector(track, sector, "bad-header", data);
  if (header.id !== id) return makeSector(track, sector, "wrong-id", data);
  if (mark !== DATA_MARK) return makeSector(track, sector, "no-data", mark === HEADER_MARK ? undefined : data);
  return makeSector(track, sector, good ? "good" : "bad-data", data);
}

function dataAt(track: CellTrack, firstCell: number): { mark: number; data: Uint8Array; good: boolean } {
  const block = gcrAt(track, firstCell, SECTOR_BYTES + 2);
  return { mark: block[0], data: block.subarray(1, 1 + SECTOR_BYTES), good: checksum(block.subarray(1)) === 0 };
}

function endOf({ firstCell, cellCount }: Sync): number {
  return firstCell + cellCount;
}
