/** How the tracks of two disks differ at one position. */
import type { Position } from "../disk/disk.js";
import type { FormatChange } from "../encodings/encoding.js";
import { countIn } from "../listing/surface.js";
import { cellMismatches, nibbleMismatches } from "./cells.js";
import { compareSectors, type SectorDiff } from "./sectors.js";
import { isSameFormat, numberOf, type Side } from "./side.js";
import { type Stretch, stretchesOf } from "./stretches.js";
import { timingNotes } from "./timing.js";
import { unreadMask } from "./unread.js";

export interface TrackDiff extends Position {
  /** The positions beside `track`, if any, at which each disk has this same recording. */
  readonly alsoAt: readonly number[];
  /** False too if that cannot be told: if `unread` is "different", or there is an `error`. */
  readonly sameSectors: boolean;
  readonly sameCells: boolean;
  /** The disk that has a recording here, if the other is blank. */
  readonly onlyIn?: "a" | "b";
  /** The sectors that differ. */
  readonly sectors: readonly SectorDiff[];
  /** Where the cells differ, in A's order. Empty if one disk is blank here. */
  readonly stretches: readonly Stretch[];
  /** Whether what cannot be decoded here is the same. It is absent if all can be decoded on both disks. */
  readonly unread?: "same" | "different";
  /** How each disk's format is changed from the standard, if they differ in that. The sectors were read by these. */
  readonly formats?: Readonly<Record<"a" | "b", readonly FormatChange[]>>;
  /** What else differs, in phrases. */
  readonly notes: readonly string[];
  /** Why a file's track could not be read. */
  readonly error?: string;
}

export type Compared = Omit<TrackDiff, "track" | "head" | "alsoAt"> & { readonly sameCount: number };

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
  const timing = timingNotes(a.cells, b.cells, byCell.length === 0);
  if (byCell.length === 0 && !isSameFormat(a, b)) {
    // The cells are the same, so the formats differ only in what the rest of each disk gave away.
    const known = a.changes ? a : b;
    return { ...compareTracks(known, known), sameCells: timing.length === 0, notes: timing };
  }
  const isFramed = a.medium === "apple-5.25" || a.medium === "apple-3.5";
  const byContent = isFramed && byCell.length > 0 && (unreadA || unreadB) ? nibbleMismatches(a, b) : byCell;
  const unread = byContent.filter(
    (each) => (unreadA && countIn(unreadA, each.a) > 0) || (unreadB && countIn(unreadB, each.b) > 0),
  );
  const { differences, sameCount, notes } = compareSectors(a, b, byContent);
  return {
    sameSectors: differences.length === 0 && unread.length === 0,
    sameCells: byCell.length === 0 && timing.length === 0,
    sectors: differences,
    stretches: stretchesOf(a, b, byCell, unread),
    ...((unreadA || unreadB) && { unread: unread.length > 0 ? "different" : "same" }),
    ...(!isSameFormat(a, b) && { formats: { a: a.changes ?? [], b: b.changes ?? [] } }),
    notes: [...notes, ...(isReordered(a, b) ? ["the sectors lie in another order"] : []), ...timing],
    sameCount,
  };
}

function isReordered(a: Side, b: Side): boolean {
  const [inA, inB] = [a, b].map(({ sectors }) => sectors.filter(({ header }) => header?.good).map(numberOf));
  const isInBothOnce = (number: number | null): boolean =>
    [inA, inB].every((numbers) => numbers.filter((each) => each === number).length === 1);
  const [orderA, orderB] = [inA, inB].map((numbers) => numbers.filter(isInBothOnce));
  const shift = orderB.indexOf(orderA[0]);
  return orderA.some((number, i) => number !== orderB[(i + shift) % orderB.length]);
}
