/** Keys of the 1541 that lie outside any block: in gaps, or on a track with no sync. */
import { cellsAt } from "../disk/cells.js";
import type { CellTrack } from "../disk/track.js";
import type { Sync } from "../encodings/commodore/decode.js";
import { CellPattern } from "../encodings/mfm/pattern.js";
import { hullOf, placeOf, type Sign } from "./finding.js";
import { counted, figure } from "./words.js";

/** 55 55 67, but for the three ones that end it, which run into the sync. */
const GEOS_GAP_END = 0x555567 >> 3;
const GEOS_GAP_END_CELLS = 21;
const GEOS_GAP_BYTE = 0x67;
const MIN_GEOS_GAPS = 8;
/** Repeated with a slip of one cell, so that it frames somewhere whatever the drive's phase. */
const GEOS_KEY = new CellPattern(0x2f5377);
const MIN_GEOS_KEYS = 6;
/** The end of a gap and the start of a header, on a track that has lost only its syncs. */
const UNSYNCED_HEADER = new CellPattern(0x555552);
const MIN_UNSYNCED_HEADERS = 8;
/** An erased track is one byte over and over, but for a splice. */
const MIN_KEY_BYTES = 16;
/** Less than this is noise, or a track that was written over only in part. */
const MIN_KEY_SHARE = 0.9;

/** GEOS from 1.3 on ends each gap with 67 55 55 67, which a 1541 does not write and any rewriting spoils. */
export function geosGapSigns(cells: CellTrack, syncs: readonly Sync[]): Sign[] {
  const before = (cell: number, back: number, count: number): number =>
    cellsAt(cells, (cell - back + 8 * cells.cellCount) % cells.cellCount, count);
  const marked = syncs.filter(
    ({ firstCell }) =>
      before(firstCell, GEOS_GAP_END_CELLS, GEOS_GAP_END_CELLS) === GEOS_GAP_END &&
      [1, 2].some((bytes) => before(firstCell, GEOS_GAP_END_CELLS + 8 * bytes, 8) === GEOS_GAP_BYTE),
  );
  if (marked.length < MIN_GEOS_GAPS) return [];
  return [{ kind: "odd-marks", scheme: "GEOS", detail: `${counted(marked.length, "gap")} that end in 55 55 67` }];
}

/** GEOS 1.2 has its key past the last track, with no sync before it. */
export function geosKeySigns(cells: CellTrack): Sign[] {
  const found = GEOS_KEY.findIn(cells);
  if (found.length < MIN_GEOS_KEYS) return [];
  const detail = `the key 2F 53 77, ${figure(found.length)} times, with no sync before it`;
  const place = placeOf(
    cells,
    hullOf(
      cells,
      found.map((cell) => [cell, 24]),
    ),
  );
  return [{ kind: "extra-track", scheme: "GEOS", detail, ...place }];
}

/** For a track that has no sync: what it holds, if that is more than filler, noise or the DOS's own sectors. */
export function unsyncedData(cells: CellTrack, share: number): string | undefined {
  if (share < MIN_KEY_SHARE || UNSYNCED_HEADER.findIn(cells).length >= MIN_UNSYNCED_HEADERS) return undefined;
  const varied = cells.bits.filter((byte, i) => i > 0 && byte !== cells.bits[i - 1]).length;
  return varied >= MIN_KEY_BYTES ? `${counted(varied, "byte")} of data on a track with no sync` : undefined;
}
