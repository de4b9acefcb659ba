import type { Position } from "../disk/disk.js";
import { angleOfCell } from "../disk/flux.js";
import { type CellRange, type CellTrack, TURN } from "../disk/track.js";
import type { ChangeKind } from "../encodings/encoding.js";

/** Later releases may add kinds. */
export type FindingKind =
  | "bad-sector"
  | "weak-bits"
  | "bit-slip"
  | "half-track"
  | "fat-track"
  | "spiral"
  | "extra-track"
  | "killer-track"
  | "long-sync"
  | "long-track"
  | "short-track"
  | "odd-density"
  | "variable-density"
  | "odd-marks"
  | "overlapping-sectors"
  | "data-over-index";

/** Something on one track that an ordinary disk does not have. */
export interface Finding {
  readonly kind: FindingKind;
  readonly track: number;
  readonly head: number;
  /** The last quarter track of a spiral before the next whole track, which has a finding of its own. */
  readonly lastTrack?: number;
  /** The protection's name, if the signature has one. */
  readonly scheme?: string;
  /** On `odd-marks`, where the format has been worked out and its sectors can be read: what is changed in it. */
  readonly changes?: readonly ChangeKind[];
  /** What was measured. */
  readonly detail: string;
  /** How a loader would check it. */
  readonly check: string;
  /** The image formats that would lose it. */
  readonly lostBy: string[];
  /** Where it is, in turns from the index; `toTurn` is over 1 if it crosses the index. Absent for a whole track. */
  readonly fromTurn?: number;
  readonly toTurn?: number;
}

/** A finding as a detector gives it. */
export interface Sign extends Omit<Finding, "track" | "head" | "check" | "lostBy"> {
  /** On many tracks of a disk, this is only how its formatter or duplicator worked. */
  readonly mayBeHabit?: boolean;
}

/** One for each track that was looked at, even if it shows nothing. */
export interface TrackSigns extends Position {
  readonly signs: readonly Sign[];
}

export function placeOf(track: CellTrack, [firstCell, count]: CellRange): Pick<Sign, "fromTurn" | "toTurn"> {
  const { cellCount } = track;
  const turnOf = (cell: number): number => Math.floor(cell / cellCount) + angleOfCell(track, cell % cellCount) / TURN;
  const first = ((firstCell % cellCount) + cellCount) % cellCount;
  return { fromTurn: turnOf(first), toTurn: turnOf(first + Math.min(count, cellCount)) };
}

/** The shortest arc that covers the ranges, of which there is at least one. */
export function hullOf({ cellCount }: CellTrack, ranges: readonly CellRange[]): CellRange {
  const sorted = [...ranges].sort((a, b) => a[0] - b[0]);
  let end = sorted.reduce((last, [first, count]) => Math.max(last, first + count), 0) - cellCount;
  let best: CellRange = [sorted[0][0], cellCount];
  for (const [first, count] of sorted) {
    if (cellCount - (first - end) < best[1]) best = [first, cellCount - (first - end)];
    end = Math.max(end, first + count);
  }
  return best;
}
