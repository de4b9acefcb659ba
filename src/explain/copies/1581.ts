/** How copies of a 1581's track fall short. */

import { commonest } from "../../base/commonest.js";
import type { Disk } from "../../disk/disk.js";
import type { CellTrack } from "../../disk/track.js";
import { SECTOR_BYTES } from "../../encodings/commodore/layout.js";
import { CYLINDERS, encodeSide, isInLayout, otherSide, SECTORS_A_SIDE } from "../../encodings/commodore/mfm-1581.js";
import type { Sector } from "../../encodings/encoding.js";
import { IBM_MFM } from "../../encodings/mfm/ibm.js";
import { scanIbm } from "../../encodings/mfm/ibm-scan.js";
import { placeOf, positionOf } from "../places.js";
import { type Alteration, BAD_SECTORS, type Family, TURN_ROUND } from "./alteration.js";
import { FREEZE } from "./commodore.js";

const cylindersOf = (cells: CellTrack): number[] =>
  scanIbm(cells, "mfm").flatMap(({ id, cylinder }) => (id.good ? cylinder : []));
const hasSectors = (cells: CellTrack): boolean => cylindersOf(cells).length >= SECTORS_A_SIDE / 2;
const isExtra = (place: number): boolean => positionOf(place).track >= CYLINDERS;

function numberOf(cells: CellTrack, place: number): number | undefined {
  const track = hasSectors(cells) ? commonest(cylindersOf(cells)).value : undefined;
  return track === undefined ? undefined : placeOf({ ...positionOf(place), track });
}

export function familyOf1581(disk: Disk): Family {
  const sectorsAt = (cells: CellTrack, place: number): Sector[] => IBM_MFM.sectorsOn(cells, positionOf(place), disk);
  /** Whether it has the DOS's sectors, good or bad, and no other. */
  const isOrdinary = (cells: CellTrack, place: number): boolean =>
    numberOf(cells, place) === place && sectorsAt(cells, place).every(isInLayout);
  const laid = (cells: CellTrack | undefined, place: number, mends: boolean): CellTrack => {
    const { track, head } = positionOf(place);
    const found = cells ? sectorsAt(cells, place).filter(isInLayout) : [];
    const sectors = Array.from({ length: SECTORS_A_SIDE }, (_, i) => {
      const { data = new Uint8Array(2 * SECTOR_BYTES), status = "no-header" } =
        found.find(({ sector }) => sector === i + 1) ?? {};
      return { data, status: mends ? "good" : status };
    });
    return encodeSide(track, otherSide(head), sectors);
  };

  const clearGaps: Alteration = {
    words: "with the same sectors, laid out as the DOS does",
    kinds: ["odd-marks", "long-track", "short-track", "odd-density", "variable-density"],
    need: "bytes",
    isCoarse: true,
    apply: (cells, { track }) => (isOrdinary(cells, track) ? laid(cells, track, false) : cells),
  };
  const mend: Alteration = {
    ...BAD_SECTORS,
    apply(cells, { track, amongSectors }) {
      const sectors = sectorsAt(cells, track);
      const isLost = amongSectors && !isExtra(track) && sectors.every(isInLayout) && !hasSectors(cells);
      const isWhole = sectors.filter(({ status }) => status === "good").length >= SECTORS_A_SIDE;
      return (isLost || isOrdinary(cells, track)) && !isWhole ? laid(cells, track, true) : cells;
    },
  };
  const makeOrdinary: Alteration = {
    words: "on which that is an ordinary track",
    kinds: ["odd-marks", "odd-density", "weak-bits", "bad-sector"],
    need: "bytes",
    showsToDos: true,
    isCoarse: true,
    apply: (cells, { track, amongSectors }) =>
      amongSectors && !isExtra(track) && !isOrdinary(cells, track) ? laid(cells, track, true) : cells,
  };
  const erase: Alteration = {
    words: "that has only 80 cylinders",
    kind: "extra-track",
    kinds: [],
    need: "errors",
    showsToDos: true,
    isCoarse: true,
    apply: (cells, { track }) => (isExtra(track) && cells.bits.some(Boolean) ? undefined : cells),
  };

  return {
    alterations: [FREEZE, clearGaps, mend, makeOrdinary, TURN_ROUND, erase],
    hasSectors,
    numberOf,
    dosTrackOf: ({ track }) => track + 1,
    formatted: (place) => laid(undefined, place, true),
    images: [
      { name: "D81", extension: "d81", holds: ["errors"] },
      { name: "HFE", extension: "hfe", holds: ["errors", "bytes", "cells"] },
    ],
  };
}
