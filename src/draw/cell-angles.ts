/** Where cells lie. Each result has the angle at which each cell begins, and last a whole turn. */
import { cellAt } from "../disk/cells.js";
import { asCells } from "../disk/recover.js";
import { type CellTrack, NOMINAL_TIME, type Track, TURN } from "../disk/track.js";

/** For the cells of `asCells(track)`. */
export function cellAngles(track: Track): Int32Array {
  const cells = asCells(track);
  return track.kind === "cells" || track.grid ? timedAngles(cells) : capturedAngles(cells, track.turns[0]);
}

function timedAngles({ cellCount, timing = [[cellCount, NOMINAL_TIME]] }: CellTrack): Int32Array {
  const total = timing.reduce((sum, [count, time]) => sum + count * time, 0);
  const angles = new Int32Array(cellCount + 1);
  let cell = 0;
  let before = 0;
  for (const [count, time] of timing) {
    for (let i = 0; i < count; i++, before += time) angles[cell++] = (before / total) * TURN;
  }
  angles[cellCount] = TURN;
  return angles;
}

/** A capture's speed wanders, so each 1 is put on its own reversal, and the zeros evenly between. */
function capturedAngles(cells: CellTrack, reversals: Int32Array): Int32Array {
  const { cellCount } = cells;
  const ones: number[] = [];
  for (let cell = 0; cell < cellCount; cell++) if (cellAt(cells, cell)) ones.push(cell);
  const kept = withoutClosest(reversals, reversals.length - ones.length);
  const angles = new Int32Array(cellCount + 1);
  for (let i = 0, cell = 0, fromCell = 0, fromAngle = 0; cell < cellCount; i++) {
    const [toCell, toAngle] = i < Math.min(ones.length, kept.length) ? [ones[i] + 0.5, kept[i]] : [cellCount, TURN];
    const cellAngle = (toAngle - fromAngle) / (toCell - fromCell);
    for (; cell < toCell; cell++) angles[cell] = fromAngle + (cell - fromCell) * cellAngle;
    [fromCell, fromAngle] = [toCell, toAngle];
  }
  angles[cellCount] = TURN;
  return angles;
}

/** Reversals that came too soon after another to get a cell of their own. */
function withoutClosest(reversals: Int32Array, count: number): Int32Array {
  if (count <= 0) return reversals;
  const intervals = reversals.map((angle, i) => (i > 0 ? angle - reversals[i - 1] : TURN));
  const limit = intervals.slice().sort()[count - 1];
  let left = count;
  return reversals.filter((_, i) => intervals[i] > limit || left-- <= 0);
}
