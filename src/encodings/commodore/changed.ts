/**
 * Tracks that have the DOS's layout, but other marks, checksums or track numbers. A track or two like that is the usual
 * way to make an error for a loader to check, and must stay an error. It is a format only if it holds much of the disk.
 */
import { hex } from "../../base/bytes.js";
import { commonest } from "../../base/commonest.js";
import { crc32 } from "../../base/crc32.js";
import { groupBy } from "../../base/group-by.js";
import { cellsAt } from "../../disk/cells.js";
import type { Disk } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import type { CellTrack } from "../../disk/track.js";
import type { FormatChange, Sector } from "../encoding.js";
import { mayBeMisstep } from "../numbering.js";
import { findHeaders, findSyncs, masterId } from "./decode.js";
import { CELLS_PER_BYTE, checksum, gcrAt, isGcr } from "./gcr.js";
import { DATA_MARK, HEADER_MARK, makeSector, SECTOR_BYTES, STANDARD_TRACKS, sectorCount } from "./layout.js";

const MIN_TRACKS = 5;
/** Tracks that are only there to fail hold a formatter's filler. */
const MIN_CONTENTS = 8;
/** Of a track's sectors, those that must keep to its format. */
const MIN_SHARE = 0.75;
/** From the start of a header to that of its data block, which the DOS makes 24 GCR bytes. */
const MAX_HEADER_CELLS = 64 * 8;
/** These hold a header's mark, checksum, sector, track and all but the end of its ID. */
const HEADER_GCR_BYTES = 7;
/** In a file of sectors, each error is stated as one. */
const SECTOR_IMAGE = /^d(64|71)$/;

/** What the blocks of a track must have, to be good. */
export interface BlockFormat {
  readonly headerMark: number;
  readonly dataMark: number;
  /** What the checksums are off by. */
  readonly headerResidue: number;
  readonly dataResidue: number;
  /** The track number that its headers bear. */
  readonly number: number;
}

export interface ChangedTrack extends BlockFormat {
  readonly track: number;
  readonly changes: FormatChange[];
  /** By sector: the first GCR bytes of its header, if it has one in this format. */
  readonly headers: ReadonlyMap<number, Uint8Array>;
  /** What the cells hold, by this format. */
  readonly sectors: Sector[];
  /** Takes the data block that begins at `firstCell` for a sector's. */
  sectorAt(cells: CellTrack, firstCell: number, sector: number): Sector;
}

interface Reading extends ChangedTrack {
  readonly id: number;
}

/** Finds those among tracks 1-35 that are in a changed format. `tracks` are those that did not read whole. */
export function changedTracks(disk: Disk, tracks: readonly number[]): ChangedTrack[] {
  if (tracks.length < MIN_TRACKS || SECTOR_IMAGE.test(disk.format ?? "")) return [];
  const readings = tracks.flatMap((track) => {
    const content = track <= STANDARD_TRACKS && disk.track(track);
    return (content && readingOf(asCells(content), track)) || [];
  });
  // A track with another ID may be left from an earlier use of the disk.
  const id = masterId(disk) ?? commonest(readings.map((each) => each.id)).value;
  const own = readings.filter((each) => each.id === id && each.changes.length > 0);
  const strays = own.filter(({ track, number }) => number !== track);
  // Nor is it a numbering if one track shows at two places.
  const filled = strays.filter((each) => new Set(sumsOf(each)).size > 2);
  const isNumbering =
    !mayBeMisstep(strays.map(({ track, number }) => number - track)) &&
    new Set(filled.map((each) => sumsOf(each).join())).size === filled.length;
  const candidates = own.filter((each) => isNumbering || !strays.includes(each));
  // The values may differ from track to track, but not what is changed.
  const formats = groupBy(candidates, ({ changes }) => changes.map(({ detail }) => detail.replace(/ \w+$/, "")).join());
  return [...formats.values()]
    .filter((group) => group.length >= MIN_TRACKS && new Set(group.flatMap(sumsOf)).size >= MIN_CONTENTS)
    .flat()
    .sort((a, b) => a.track - b.track);
}

function sumsOf({ sectors }: ChangedTrack): number[] {
  return sectors.flatMap(({ status, data }) => (status === "good" && data ? crc32(data) : []));
}

/** The commonest mark, checksum error and so on are the track's format, if most sectors have them all. */
function readingOf(cells: CellTrack, track: number): Reading | undefined {
  const count = sectorCount(track);
  const syncs = findSyncs(cells);
  const found = findHeaders(cells, syncs).flatMap((header, i) => {
    const firstCell = syncs[i].firstCell + syncs[i].cellCount;
    const span = (header.dataCell - firstCell + 2 * cells.cellCount) % cells.cellCount;
    if (span === 0 || span > MAX_HEADER_CELLS || header.sector >= count) return [];
    return { ...header, firstCell, residue: checksum(gcrAt(cells, firstCell + CELLS_PER_BYTE, 5)) };
  });
  const usual = <T>(items: readonly T[], pick: (item: T) => number): number => commonest(items.map(pick)).value;
  const [mark, number, id, residue] = (["mark", "track", "id", "residue"] as const).map((key) =>
    usual(found, (header) => header[key]),
  );
  const headers = found.filter(
    (each) => each.mark === mark && each.track === number && each.id === id && each.residue === residue,
  );
  const bySector = new Map(headers.map((header) => [header.sector, header]));
  if (bySector.size < MIN_SHARE * count || bySector.size < headers.length) return undefined;

  const blocks = headers.map(({ dataCell }) => gcrAt(cells, dataCell, SECTOR_BYTES + 2));
  const dataMark = usual(blocks, (block) => block[0]);
  const dataResidue = usual(blocks, (block) => checksum(block.subarray(1)));
  const sectorAt = (from: CellTrack, firstCell: number, sector: number): Sector => {
    const block = gcrAt(from, firstCell, SECTOR_BYTES + 2);
    const isGood = checksum(block.subarray(1)) === dataResidue && isGcr(from, firstCell, block.length);
    const status = block[0] !== dataMark ? "no-data" : isGood ? "good" : "bad-data";
    return makeSector(track, sector, status, block.slice(1, 1 + SECTOR_BYTES));
  };
  const sectors = Array.from({ length: count }, (_, sector) => {
    const header = bySector.get(sector);
    return header ? sectorAt(cells, header.dataCell, sector) : makeSector(track, sector, "no-header");
  });
  if (sectors.filter(({ status }) => status === "good").length < MIN_SHARE * count) return undefined;

  const changes: FormatChange[] = [];
  if (mark !== HEADER_MARK) changes.push({ kind: "marks", detail: `headers with the mark ${hex(mark)}` });
  if (dataMark !== DATA_MARK) changes.push({ kind: "marks", detail: `data blocks with the mark ${hex(dataMark)}` });
  if (residue !== 0) changes.push({ kind: "checksums", detail: `header checksums that are off by ${hex(residue)}` });
  if (dataResidue !== 0)
    changes.push({ kind: "checksums", detail: `data checksums that are off by ${hex(dataResidue)}` });
  if (number !== track) changes.push({ kind: "numbering", detail: `headers of track ${number}` });
  const gcrOf = (firstCell: number): Uint8Array =>
    Uint8Array.from({ length: HEADER_GCR_BYTES }, (_, i) => cellsAt(cells, firstCell + 8 * i, 8));
  const starts = new Map(headers.map(({ sector, firstCell }) => [sector, gcrOf(firstCell)]));
  const format = { headerMark: mark, dataMark, headerResidue: residue, dataResidue, number };
  return { ...format, track, id, changes, headers: starts, sectors, sectorAt };
}
