/** The ways in which a copy of one track falls short, and those that all GCR disks share. */
import type { Finding, FindingKind } from "../../analyze/finding.js";
import { CellWriter, tidyTiming, zeroRuns } from "../../disk/cells.js";
import type { Disk, Position } from "../../disk/disk.js";
import type { CellRange, CellTrack, TimingRun } from "../../disk/track.js";

/** What is known of the track that is copied. */
export interface Place {
  readonly track: number;
  readonly findings: readonly Finding[];
  /** Whether nearly all other tracks have sectors. If this one has none, it is then a key and not the disk's format. */
  readonly amongSectors: boolean;
}

/** What an image must record to keep an oddity: which sectors are bad, every byte of a track, or every cell. */
export type Need = "errors" | "bytes" | "cells";

export interface Lack {
  /** What the copy is like, to follow "a copy". */
  readonly words: string;
  /** The kind of oddity that it takes away, if that is always the same; and others that `analyze` may call it. */
  readonly kind?: FindingKind;
  readonly kinds: readonly FindingKind[];
  readonly need: Need;
  /** Whether it could also take away data that is kept in a format of the program's own. */
  readonly isCoarse?: boolean;
  /** Whether it is of what lies between tracks. */
  readonly isAcross?: boolean;
  /** Whether a program could tell through a DOS, with no code of its own at the controller. */
  readonly showsToDos?: boolean;
}

export interface Alteration extends Lack {
  /** The same track if it has nothing of the kind. Undefined is blank surface. */
  apply(cells: CellTrack, place: Place): CellTrack | undefined;
}

export interface Image {
  readonly name: string;
  readonly extension: string;
  readonly holds: readonly Need[];
}

export interface Family {
  /** The slightest first. */
  readonly alterations: readonly Alteration[];
  hasSectors(cells: CellTrack): boolean;
  /** The place that its headers name, if it has any, on the side that `place` is on. */
  numberOf(cells: CellTrack, place: number): number | undefined;
  dosTrackOf?(position: Position): number;
  /** As a formatter leaves it. */
  formatted(track: number): CellTrack;
  /** Where its computer's boot ROM begins, if the reset vector is not the only way in. */
  readonly bootAddress?: number;
  /** Why the usual ROMs cannot boot a disk, if that can be seen. */
  bootAdvice?(disk: Disk): string | undefined;
  /** Its usual images, the plainest first. */
  readonly images: readonly Image[];
}

/** Both drives read three zeros true, and may invent a reversal in the fourth. */
export const SILENT_CELLS = 4;

/** Each family has its own way to freeze them. */
export const WEAK_BITS: Lack = { words: "with its weak bits frozen", kind: "weak-bits", kinds: [], need: "cells" };

/** And its own way to mend these. */
export const BAD_SECTORS: Lack = {
  words: "with its bad sectors mended",
  kind: "bad-sector",
  kinds: [],
  need: "errors",
  showsToDos: true,
  isCoarse: true,
};

/** The cells that read differently from turn to turn. None on blank surface, which is no weak zone. */
export function weakRanges(cells: CellTrack): CellRange[] {
  const runs = [...zeroRuns(cells, SILENT_CELLS), ...(cells.weak ?? [])];
  return runs[0]?.[1] === cells.cellCount ? [] : runs;
}

/** Multiples of the golden ratio lie far apart on a circle, so no two tracks near each other keep their angle. */
const GOLDEN = 0.618_034;

export const TURN_ROUND: Alteration = {
  words: "that is not in line with the tracks beside it",
  kinds: ["spiral"],
  need: "cells",
  isAcross: true,
  apply(cells, { track }) {
    const { cellCount, weak, timing, splice: _, ...rest } = cells;
    const first = Math.floor(cellCount * (0.1 + 0.8 * ((4 * track * GOLDEN) % 1)));
    const { bits } = new CellWriter().copy(cells, first, cellCount).finish();
    const moved = weak?.map(([cell, count]) => [(cell - first + cellCount) % cellCount, count] as const);
    const times = timing && turned(timing, first);
    return { ...rest, cellCount, bits, ...(moved && { weak: moved }), ...(times && { timing: times }) };
  },
};

function turned(timing: readonly TimingRun[], firstCell: number): TimingRun[] | undefined {
  let left = firstCell;
  const before = timing.map(([count, time]): TimingRun => {
    const taken = Math.min(count, left);
    left -= taken;
    return [taken, time];
  });
  return tidyTiming([...timing.map(([count, time], i): TimingRun => [count - before[i][0], time]), ...before]);
}
