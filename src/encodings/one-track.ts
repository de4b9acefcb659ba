/** One track of a disk, decoded with no drive, for emulators that have a controller of their own. */
import { BitslipError, checkInteger } from "../base/error.js";
import { cellTrack } from "../disk/cells.js";
import { checkDisk, type Disk, isTrackNumber } from "../disk/disk.js";
import { asCells } from "../disk/recover.js";
import { type CellTrack, type Track, turnCount } from "../disk/track.js";
import { TURN_CELLS } from "./apple2/track.js";
import { bytesPerTurn, zoneOf } from "./commodore/layout.js";
import { compareStatus, type Sector } from "./encoding.js";
import { CELL_HZ as MAC_CELL_HZ, zoneRpm } from "./mac/zones.js";
import { encodingOf } from "./registry.js";

/** Cells a second, on a double-density disk. */
const MFM_CELL_HZ = 500_000;

/**
 * The sectors under the head at a position, by number; none on blank surface. A GCR track lists those that it lacks
 * too, and an FM or MFM track those that have a header.
 */
export function sectorsOf(disk: Disk, track: number, head = 0): Sector[] {
  const content = contentAt(disk, track, head);
  if (!content) return [];
  // The track's own encoding, since a disk may mix them.
  const encoding = encodingOf(disk, [{ track, head }]);
  const takenFor = (whole: number): Sector[] => encoding.sectorsOn(content, { track: whole, head }, disk);
  if (Number.isInteger(track)) return takenFor(track);
  // Between two tracks, the headers say which one this is.
  const [outer, inner] = [Math.floor(track), Math.ceil(track)].map(takenFor);
  const sectors = headerCount(inner) > headerCount(outer) ? inner : outer;
  return headerCount(sectors) > 0 ? sectors : [];
}

/**
 * The cells under the head at a position, from the index. `turn` picks among a capture's turns, and wraps round.
 * Blank surface gives a turn of zeros, as long as an ordinary track there. Never change the result's arrays.
 */
export function cellsOf(disk: Disk, track: number, head = 0, turn = 0): CellTrack {
  const content = contentAt(disk, track, head);
  checkInteger("turn", turn, 0, Number.MAX_SAFE_INTEGER);
  if (content) return asCells(content, turn % turnCount(content));
  const cellCount = Math.round(usualCellCount(disk, track));
  return cellTrack(new Uint8Array((cellCount + 7) >> 3), cellCount);
}

function contentAt(disk: Disk, track: number, head: number): Track | undefined {
  checkDisk(disk);
  if (!(typeof track === "number" && isTrackNumber(track)))
    throw new BitslipError("bad-argument", `a disk has no track ${String(track)}`);
  return disk.track(track, checkInteger("head", head, 0, 1));
}

function headerCount(sectors: readonly Sector[]): number {
  return sectors.filter(({ status }) => compareStatus(status, "wrong-id") > 0).length;
}

function usualCellCount({ medium, highDensity, rpm }: Disk, track: number): number {
  if (medium === "commodore") return 8 * bytesPerTurn(zoneOf(track));
  if (medium === "apple-5.25") return TURN_CELLS;
  if (medium === "apple-3.5") return (60 * MAC_CELL_HZ) / zoneRpm(Math.floor(track));
  return ((highDensity ? 2 : 1) * 60 * MFM_CELL_HZ) / rpm;
}
