/** What an image of a 1541's or 1571's sectors cannot hold of a track. */
import { cellsAt, covers, zeroRuns } from "../../disk/cells.js";
import type { Position } from "../../disk/disk.js";
import type { CellTrack } from "../../disk/track.js";
import { fieldsOf, findSyncs } from "../../encodings/commodore/decode.js";
import { gcrAt } from "../../encodings/commodore/gcr.js";
import { MIN_SILENT_CELLS, SECTOR_BYTES } from "../../encodings/commodore/layout.js";
import { isMfmTrack } from "../../encodings/commodore/mfm-1571.js";
import type { Field, Sector } from "../../encodings/encoding.js";
import type { Losses } from "../format.js";

/** Noise on an unformatted track seldom has a sync this long. */
const DELIBERATE_SYNC_CELLS = 32;
/** The two bytes after a data block's checksum, which nothing reads. */
const TAIL_CELLS = 20;

/** `sectors` are those of the track that the image holds. */
export function addGcrLosses(
  losses: Losses,
  cells: CellTrack,
  { track, head }: Position,
  sectors: readonly Sector[],
): void {
  const add = (what: string): void => losses.add(head === 1 ? `${what} under head 1` : what, track);
  const allHeld = sectors.length > 0 && sectors.every(({ data }) => data);
  if (allHeld && cells.timing) add("the changes of density");
  if (cells.weak || hasSilentData(cells)) add("the weak bits");
  if (allHeld || !holdsRecording(cells)) return;
  add(Number.isInteger(track) ? "what is not in standard sectors" : "the recording between tracks");
}

/** Whether a track is formatted, with nothing but zeros in its sectors. */
export function isEmptyTrack(cells: CellTrack): boolean {
  const fields = fieldsOf(cells);
  const [syncs, headers, blocks] = ["sync", "header", "data"].map((kind) =>
    fields.filter((each) => each.kind === kind),
  );
  const isFormatted = blocks.length > 1 && blocks.length === headers.length && syncs.length === 2 * blocks.length;
  const isZeros = ({ firstCell }: Field): boolean =>
    !gcrAt(cells, firstCell, 1 + SECTOR_BYTES)
      .subarray(1)
      .some(Boolean);
  return isFormatted && fields.every(({ good }) => good) && blocks.every(isZeros);
}

/** A G64 holds weak bits as a stretch with no flux. Splices leave such stretches in gaps, but never in a data block. */
function hasSilentData(cells: CellTrack): boolean {
  const bad = fieldsOf(cells).filter(({ kind, good }) => kind === "data" && !good);
  if (bad.length === 0) return false;
  const isInside = (cell: number): boolean =>
    bad.some(({ firstCell, cellCount }) => covers(cells, [firstCell, cellCount - TAIL_CELLS], cell));
  return zeroRuns(cells, MIN_SILENT_CELLS).some(([first]) => isInside(first));
}

/** False for blank surface, noise and plain filler. */
export function holdsRecording(cells: CellTrack): boolean {
  if (isMfmTrack(cells)) return true;
  if (findSyncs(cells).some(({ cellCount }) => cellCount >= DELIBERATE_SYNC_CELLS)) return true;
  let invalid = 0;
  let changes = 0;
  for (let i = 1; i < cells.bits.length; i++) {
    const zeros = ~cellsAt(cells, i * 8 - 2, 10) & 0x3ff;
    if (zeros & (zeros >> 1) & (zeros >> 2)) invalid++;
    if (cells.bits[i] !== cells.bits[i - 1]) changes++;
  }
  return changes > cells.bits.length / 50 && invalid < changes / 10;
}
