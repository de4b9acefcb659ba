/** The MFM tracks that a 1571's WD1770 writes, for CP/M and MS-DOS. Its track 1 is their cylinder 0. */
import { Disk, type Position } from "../../disk/disk.js";
import { asCells } from "../../disk/recover.js";
import type { CellTrack, Track } from "../../disk/track.js";
import { scanIbm } from "../mfm/ibm-scan.js";
import { findHeaders } from "./decode.js";
import { HEADER_MARK, LAST_TRACK, STANDARD_TRACKS } from "./layout.js";

/** A turn has 100,000 cells of MFM, and at most about 65,000 of GCR. */
const MFM_CELLS = { min: 80_000, max: 120_000 };

const verdicts = new WeakMap<CellTrack, boolean>();

/** Whether a track is double-density MFM with some good ID. */
export function isMfmTrack(content: Track | undefined): boolean {
  const cells = content && asCells(content);
  if (!cells || cells.cellCount < MFM_CELLS.min || cells.cellCount > MFM_CELLS.max) return false;
  const verdict = verdicts.get(cells) ?? scanIbm(cells, "mfm").some(({ id }) => id.good);
  verdicts.set(cells, verdict);
  return verdict;
}

/**
 * Where a Commodore disk has MFM tracks. A disk that a PC once formatted keeps some past track 35, where the 1541 did not
 * reach, and those alone do not count.
 */
export function mfmPositions(disk: Disk): Position[] {
  const found = disk
    .positions()
    .filter(({ track, head }) => Number.isInteger(track) && isMfmTrack(disk.track(track, head)));
  return found.some(({ track, head }) => track <= STANDARD_TRACKS || disk.isWritten(track, head)) ? found : [];
}

export function isAmong(positions: readonly Position[], { track, head }: Position): boolean {
  return positions.some((each) => each.track === track && each.head === head);
}

/** Some tracks of a disk, as a disk of their own with each moved by `shift`. */
export function partOf(disk: Disk, positions: readonly Position[], medium: Disk["medium"], shift = 0): Disk {
  const part = new Disk({ medium, writeProtected: disk.writeProtected });
  for (const [key, value] of disk.metadata) part.metadata.set(key, value);
  for (const { track, head } of positions) {
    const fault = disk.fault(track, head);
    part.setEntry(track + shift, head, { track: disk.track(track, head), fault, written: false });
  }
  return part;
}

/** Those tracks of a Commodore disk as a PC's drive has them. */
export function inCylinders(disk: Disk, positions: readonly Position[]): Disk {
  return partOf(disk, positions, "mfm", -1);
}

/**
 * The same disk as the other medium, if both a 1571 and a PC's drive can take it: a Commodore disk with MFM tracks and no
 * GCR sector, or a double-density MFM disk of 42 cylinders at most.
 */
export function inOtherDrive(disk: Disk): Disk | undefined {
  const hasFlux = ({ track, head }: Position): boolean => {
    const content = disk.track(track, head);
    return content ? asCells(content).bits.some(Boolean) : disk.fault(track, head) !== undefined;
  };
  const isMfm = ({ track, head }: Position): boolean => isMfmTrack(disk.track(track, head));
  if (disk.medium === "commodore") {
    const places = disk.positions();
    const isAllMfm =
      places.some(isMfm) && places.every((each) => each.track >= 1 && !isGcrTrack(disk.track(each.track, each.head)));
    return isAllMfm ? inCylinders(disk, places.filter(hasFlux)) : undefined;
  }
  if (disk.medium !== "mfm" || disk.highDensity) return undefined;
  const recorded = disk.positions().filter(hasFlux);
  const fits = recorded.every(({ track }) => track < LAST_TRACK) && recorded.some(isMfm);
  return fits ? partOf(disk, recorded, "commodore", 1) : undefined;
}

/** Whether a track has some good GCR header. */
export function isGcrTrack(content: Track | undefined): boolean {
  return content !== undefined && findHeaders(asCells(content)).some(({ mark, good }) => mark === HEADER_MARK && good);
}
