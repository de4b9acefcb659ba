/** How copies of a GCR track of a 1541 or a 1571 fall short. */
import { commonest } from "../../base/commonest.js";
import type { Disk } from "../../disk/disk.js";
import type { CellTrack } from "../../disk/track.js";
import { findHeaders, findSyncs, type Header, masterId, trackSectors } from "../../encodings/commodore/decode.js";
import { encodeTrack } from "../../encodings/commodore/encode.js";
import { HEADER_MARK, SECTOR_BYTES, STANDARD_TRACKS, sectorCount } from "../../encodings/commodore/layout.js";
import { dosTrackOf, numberDueAt } from "../../encodings/commodore/sides.js";
import type { Sector } from "../../encodings/encoding.js";
import { noise } from "../../time/noise.js";
import { positionOf } from "../places.js";
import { type Alteration, BAD_SECTORS, type Family, TURN_ROUND, WEAK_BITS, weakRanges } from "./alteration.js";

const MIN_SECTORS = 10;
const SYNC_CELLS = 40;
/** What writing a sector again can add to a sync. */
const SYNC_TOLERANCE_CELLS = 8;

const headersOf = (cells: CellTrack): Header[] => findHeaders(cells).filter(({ mark }) => mark === HEADER_MARK);
const isExtra = (place: number): boolean => positionOf(place).track >= STANDARD_TRACKS + 1;
const hasSectors = (cells: CellTrack): boolean => headersOf(cells).length >= MIN_SECTORS;

function numberOf(cells: CellTrack, place: number): number | undefined {
  const number = hasSectors(cells) ? commonest(headersOf(cells).map(({ track }) => track)).value : undefined;
  const position = positionOf(place);
  return number === undefined ? undefined : number + place - numberDueAt(cells, position);
}

export const FREEZE: Alteration = {
  ...WEAK_BITS,
  apply(cells) {
    const runs = weakRanges(cells);
    if (runs.length === 0) return cells;
    const { weak: _, ...steady } = cells;
    const bits = cells.bits.slice();
    for (const [first, count] of runs) {
      // One reading of the noise, with no gap in it that is long enough for more, and no sync.
      for (let i = Math.min(2, count - 1); i < count; i += 2 + (noise(first, i) & 1)) {
        const cell = (first + i) % cells.cellCount;
        bits[cell >> 3] |= 0x80 >> (cell & 7);
      }
    }
    return { ...steady, bits };
  },
};

const CUT_SYNCS: Alteration = {
  words: "whose syncs are no longer than the DOS writes them",
  kinds: ["long-sync", "killer-track"],
  need: "cells",
  apply(cells) {
    const long = findSyncs(cells).filter(({ cellCount }) => cellCount > SYNC_CELLS + SYNC_TOLERANCE_CELLS);
    if (long.length === 0) return cells;
    const bits = cells.bits.slice();
    for (const { firstCell, cellCount } of long) {
      // The start of the sync becomes gap. Its first cells may be the end of a block.
      for (let i = cellCount - SYNC_CELLS - 1; i >= SYNC_TOLERANCE_CELLS; i -= 2) {
        const cell = (firstCell + i) % cells.cellCount;
        bits[cell >> 3] &= ~(0x80 >> (cell & 7));
      }
    }
    return { ...cells, bits };
  },
};

export function commodoreFamily(disk: Disk, isTwoSided: boolean): Family {
  const id = masterId(disk) ?? 0;
  const numberAt = (cells: CellTrack | undefined, place: number): number =>
    cells ? numberDueAt(cells, positionOf(place)) : dosTrackOf(positionOf(place));
  const sectorsAt = (cells: CellTrack | undefined, place: number): Sector[] =>
    trackSectors(cells, positionOf(place).track, id, numberAt(cells, place));
  const laid = (cells: CellTrack | undefined, place: number, mends: boolean): CellTrack => {
    const { track } = positionOf(place);
    const sectors = sectorsAt(cells, place);
    const contents = Array.from({ length: sectorCount(track) }, (_, sector) => ({
      data: sectors[sector]?.data ?? new Uint8Array(SECTOR_BYTES),
      status: mends ? undefined : sectors[sector]?.status,
    }));
    const first = cells && headersOf(cells).find(({ sector }) => sector < contents.length)?.sector;
    return encodeTrack(track, id, contents, first, numberAt(cells, place));
  };

  const clearGaps: Alteration = {
    words: "with the same sectors, laid out as the DOS does",
    kinds: ["odd-marks", "long-sync", "long-track", "short-track", "odd-density", "variable-density", "bit-slip"],
    need: "bytes",
    isCoarse: true,
    apply: (cells, { track }) => (numberOf(cells, track) === track ? laid(cells, track, false) : cells),
  };
  const mend: Alteration = {
    ...BAD_SECTORS,
    apply(cells, { track, amongSectors }) {
      if (!Number.isInteger(track) || !(amongSectors || hasSectors(cells))) return cells;
      return sectorsAt(cells, track).every(({ status }) => status === "good") ? cells : laid(cells, track, true);
    },
  };
  const makeOrdinary: Alteration = {
    words: "on which that is an ordinary track",
    kinds: ["killer-track", "odd-marks", "odd-density", "long-sync", "weak-bits", "bad-sector"],
    need: "errors",
    showsToDos: true,
    isCoarse: true,
    apply(cells, { track, amongSectors }) {
      const isOdd = amongSectors && Number.isInteger(track) && !isExtra(track) && numberOf(cells, track) !== track;
      return isOdd ? laid(cells, track, true) : cells;
    },
  };
  const erase: Alteration = {
    words: "that ends at track 35",
    kinds: ["extra-track", "long-sync", "killer-track", "odd-marks", "bit-slip", "weak-bits"],
    need: "errors",
    showsToDos: true,
    isCoarse: true,
    apply: (cells, { track, findings }) =>
      isExtra(track) && (findings.length > 0 || !hasSectors(cells)) && cells.bits.some(Boolean) ? undefined : cells,
  };

  const suffix = isTwoSided ? "71" : "64";
  return {
    dosTrackOf,
    alterations: [FREEZE, CUT_SYNCS, clearGaps, mend, makeOrdinary, TURN_ROUND, erase],
    hasSectors,
    numberOf,
    formatted: (track) => laid(undefined, track, true),
    images: [
      { name: `D${suffix}`, extension: `d${suffix}`, holds: ["errors"] },
      { name: `G${suffix}`, extension: `g${suffix}`, holds: ["errors", "bytes", "cells"] },
    ],
  };
}
