/** A 1571's second side. Its tracks lie under head 1 at 1-35, and their headers and the DOS count them from 36. */
import { BitslipError } from "../../base/error.js";
import type { Disk, Position } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import type { CellTrack, Track } from "../../disk/track.js";
import type { Sector } from "../encoding.js";
import { commodoreSectors, findHeaders, masterId, trackSectors } from "./decode.js";
import { HEADER_MARK, LAST_TRACK, STANDARD_TRACKS } from "./layout.js";

/** The number that a 1571 gives the track at a position. */
export function dosTrackOf({ track, head }: Position): number {
  return track + head * STANDARD_TRACKS;
}

export function positionOfDosTrack(track: number): Position {
  return track > STANDARD_TRACKS ? { track: track - STANDARD_TRACKS, head: 1 } : { track, head: 0 };
}

/** Refuses a track that the head cannot reach, and says where a 1571 has the track that its DOS calls that. */
export function checkCommodoreTrack(track: number): void {
  if (track >= 1 && track <= LAST_TRACK + 0.5) return;
  const isOf1571 = track > LAST_TRACK && track <= 2 * STANDARD_TRACKS;
  const hint = isOf1571 ? `. A 1571's track ${track} is track ${track - STANDARD_TRACKS} under head 1` : "";
  throw new BitslipError("bad-argument", `a 1541 has no track ${track}: they run from 1 to 42.5${hint}`);
}

/**
 * The number that the headers at a position should bear. A 1571 in 1541 mode can also format its second side as a disk
 * of its own, which counts from 1.
 */
export function numberDueAt(cells: CellTrack, position: Position): number {
  if (position.head === 0) return position.track;
  return headersOf(cells, position.track) > headersOf(cells, dosTrackOf(position))
    ? position.track
    : dosTrackOf(position);
}

/** Whether it has a second side as a 1571 formats one. */
export function isDoubleSided(disk: Disk): boolean {
  return disk.positions().some((position) => {
    const content = position.head === 1 && disk.track(position.track, 1);
    return content && headersOf(asCells(content), dosTrackOf(position)) > 0;
  });
}

/** The sectors of one track of either side, which bear the position and not the DOS's number. */
export function sectorsAt(content: Track | undefined, position: Position, id: number | undefined): Sector[] {
  const { track, head } = position;
  if (head === 0) return trackSectors(content, track, id);
  const number = content ? numberDueAt(asCells(content), position) : track;
  return trackSectors(content, track, id, number).map((sector) => ({ ...sector, head }));
}

/** Tracks 1-35 of the second side, as a 1571 would find them. */
export function secondSideSectors(disk: Disk): Sector[] {
  const id = masterId(disk);
  return Array.from({ length: STANDARD_TRACKS }, (_, i) =>
    trackSectors(disk.track(i + 1, 1), i + 1, id, dosTrackOf({ track: i + 1, head: 1 })),
  ).flatMap((sectors) => sectors.map((sector) => ({ ...sector, head: 1 })));
}

/** By track, head and number. */
export function sectorsOfBothSides(disk: Disk): Sector[] {
  const first = commodoreSectors(disk);
  return isDoubleSided(disk) ? [...first, ...secondSideSectors(disk)].sort((a, b) => a.track - b.track) : first;
}

/** The same sectors as a 1571's DOS counts them, in its order. */
export function inDosTracks(sectors: readonly Sector[]): Sector[] {
  return sectors.map((sector) => ({ ...sector, track: dosTrackOf(sector) })).sort((a, b) => a.head - b.head);
}

function headersOf(cells: CellTrack, number: number): number {
  return findHeaders(cells).filter(({ mark, good, track }) => mark === HEADER_MARK && good && track === number).length;
}
