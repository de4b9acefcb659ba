/** How the tracks of two disks differ at one position. */
import { densityZones } from "../analyze/signal.js";
import type { Position } from "../disk/disk.js";
import type { CellTrack } from "../disk/track.js";
import { describeZones } from "../listing/contents.js";
import { countIn } from "../listing/surface.js";
import { cellMismatches, nibbleMismatches } from "./cells.js";
import { compareSectors, type SectorDiff } from "./sectors.js";
import type { Side } from "./side.js";
import { type Stretch, stretchesOf } from "./stretches.js";
import { unreadMask } from "./unread.js";

export interface TrackDiff extends Position {
  /** The positions beside `track`, if any, at which each disk has this same recording. */
  readonly alsoAt: readonly number[];
  /** False too if that cannot be told: if `unread` is "different", or there is an `error`. */
  readonly sameSectors: boolean;
  readonly sameCells: boolean;
  /** The disk that has a recording here, if the other is blank. */
  readonly onlyIn?: "a" | "b";
  /** Those that differ. */
  readonly sectors: readonly SectorDiff[];
  /** Where the cells differ, in A's order. Empty if one disk is blank here. */
  readonly stretches: readonly Stretch[];
  /** How that compares which is recorded here and is no standard sector. Absent if neither disk has any. */
  readonly unread?: "same" | "different";
  /** What else differs, in phrases. */
  readonly notes: readonly string[];
  /** Why a file's track could not be read. */
  readonly error?: string;
}

export type Compared = Omit<TrackDiff, "track" | "head" | "alsoAt"> & { readonly sameCount: number };

/** Drives differ by up to about 3% in speed, and a capture's zones are measured in windows of some 100 cells. */
const TIME_TOLERANCE = 0.03;
const ZONE_TOLERANCE_CELLS = 400;

/** Undefined stands for blank surface. */
export function compareTracks(a: Side | undefined, b: Side | undefined): Compared {
  const [unreadA, unreadB] = [a, b].map((side) => side && unreadMask(side));
  if (!a || !b) {
    const { differences } = compareSectors(a, b, []);
    const hasUnread = Boolean(unreadA ?? unreadB);
    return {
      sameSectors: differences.length === 0 && !hasUnread,
      sameCells: a === b,
      ...(a !== b && { onlyIn: a ? "a" : "b" }),
      sectors: differences,
      stretches: [],
      ...(hasUnread && { unread: "different" }),
      notes: [],
      sameCount: 0,
    };
  }

  const byCell = cellMismatches(a, b);
  const isFramed = a.medium === "apple-5.25" || a.medium === "apple-3.5";
  const byContent = isFramed && byCell.length > 0 && (unreadA || unreadB) ? nibbleMismatches(a, b) : byCell;
  const unread = byContent.filter(
    (each) => (unreadA && countIn(unreadA, each.a) > 0) || (unreadB && countIn(unreadB, each.b) > 0),
  );
  const { differences, sameCount, notes } = compareSectors(a, b, byContent);
  const timing = timingNotes(a.cells, b.cells);
  return {
    sameSectors: differences.length === 0 && unread.length === 0,
    sameCells: byCell.length === 0 && timing.length === 0,
    sectors: differences,
    stretches: stretchesOf(a, b, byCell, unread),
    ...((unreadA || unreadB) && { unread: unread.length > 0 ? "different" : "same" }),
    notes: [...notes, ...timing],
    sameCount,
  };
}

function timingNotes(a: CellTrack, b: CellTrack): string[] {
  const notes: string[] = [];
  if (a.cellNs && b.cellNs && Math.abs(a.cellNs / b.cellNs - 1) > TIME_TOLERANCE)
    notes.push(`a cell lasts ${Math.round(a.cellNs)} ns in A and ${Math.round(b.cellNs)} ns in B`);
  // The index may cut a zone in two, so each density's cells are added up.
  const [zonesA, zonesB] = [a, b].map((cells) => densityZones(cells));
  const isSame = [...zonesA, ...zonesB].every(({ ratio }) => {
    const [inA, inB] = [zonesA, zonesB].map((zones) =>
      zones.reduce((sum, zone) => sum + (Math.abs(zone.ratio - ratio) <= TIME_TOLERANCE ? zone.range[1] : 0), 0),
    );
    return Math.abs(inA - inB) <= ZONE_TOLERANCE_CELLS + Math.max(inA, inB) / 10;
  });
  const [inA, inB] = [a, b].map((cells) => describeZones(cells)[0] ?? "even");
  return isSame ? notes : [...notes, `the cell time is ${inA} in A, and ${inB} in B`];
}
