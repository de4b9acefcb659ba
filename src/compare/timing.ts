/** How two tracks differ in the time that their cells take. */
import { densityZones, type Zone } from "../analyze/signal.js";
import { cellsAt } from "../disk/cells.js";
import type { CellTrack } from "../disk/track.js";
import { describeZones } from "../listing/contents.js";

/** Drives differ by up to about 3% in speed, and a capture's zones are measured in windows of some 100 cells. */
const TIME_TOLERANCE = 0.03;
const ZONE_TOLERANCE_CELLS = 400;

/** `sameCells` is whether they are otherwise the same, so that a zone's place can be told by the cells in it. */
export function timingNotes(a: CellTrack, b: CellTrack, sameCells: boolean): string[] {
  const notes: string[] = [];
  if (a.cellNs && b.cellNs && Math.abs(a.cellNs / b.cellNs - 1) > TIME_TOLERANCE)
    notes.push(`a cell lasts ${Math.round(a.cellNs)} ns in A and ${Math.round(b.cellNs)} ns in B`);
  const [zonesA, zonesB] = [a, b].map((cells) => densityZones(cells));
  // The index may cut a zone in two, so each density's cells are added up.
  const isAsLong = (zone: Zone): boolean => {
    const [inA, inB] = [zonesA, zonesB].map((zones) =>
      alike(zones, zone).reduce((sum, { range }) => sum + range[1], 0),
    );
    return Math.abs(inA - inB) <= ZONE_TOLERANCE_CELLS + Math.max(inA, inB) / 10;
  };
  const isInPlace = (zone: Zone): boolean =>
    zone.range[1] <= ZONE_TOLERANCE_CELLS || alike(zonesB, zone).some((other) => holdsMiddle(b, other, a, zone));
  if (![...zonesA, ...zonesB].every(isAsLong)) {
    const [inA, inB] = [a, b].map((cells) => describeZones(cells)[0] ?? "even");
    notes.push(`the cell time is ${inA} in A, and ${inB} in B`);
  } else if (sameCells && !zonesA.every(isInPlace)) notes.push("the zones of density lie elsewhere");
  return notes;
}

function alike(zones: readonly Zone[], { ratio }: Zone): Zone[] {
  return zones.filter((zone) => Math.abs(zone.ratio - ratio) <= TIME_TOLERANCE);
}

/** Whether a zone has the cells that are in the middle of another track's. */
function holdsMiddle(cells: CellTrack, { range: [first, count] }: Zone, other: CellTrack, { range }: Zone): boolean {
  const middle = range[0] + (range[1] >> 1);
  for (let cell = first; cell < first + count; cell++)
    if ([0, 24, 48].every((on) => cellsAt(cells, cell + on, 24) === cellsAt(other, middle + on, 24))) return true;
  return false;
}
