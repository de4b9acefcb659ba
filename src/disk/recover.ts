/** Flux back to cells, for saving and analysis. Drives never use this: their own circuits recover the clock. */
import { MAX_TRACK_CELLS } from "../base/limits.js";
import { CellWriter } from "./cells.js";
import { type CellTrack, type FluxTrack, type GridArc, NOMINAL_TIME, type Track, TURN } from "./track.js";

/** For a track with too few reversals to measure. */
const FALLBACK_CELL_ANGLE = TURN / 50_000;
/** The loop: the share of a reversal's offset that is kept as phase, that adjusts the rate, and the rate's range. */
const PHASE_KEPT = 0.4;
const RATE_GAIN = 0.03;
const RATE_RANGE = 0.1;

const recovered = new WeakMap<FluxTrack, CellTrack[]>();

/** Any track as cells. `turn` picks one of a capture's turns. */
export function cellsOf(track: Track, turn = 0): CellTrack {
  if (track.kind === "cells") return track;
  const turns = recovered.get(track) ?? [];
  recovered.set(track, turns);
  turns[turn] ??= recover(track, track.turns[turn]);
  return turns[turn];
}

/** The track's cell sizes: as written if known, else as measured. */
export function gridOfFlux(track: FluxTrack): readonly GridArc[] {
  return track.grid ?? [{ fromAngle: 0, cellAngle: measureCellAngle(track.turns[0]), time: NOMINAL_TIME }];
}

/** The shortest common interval is one cell in GCR and FM, and two in MFM, which alone has 1.5 times that too. */
export function measureCellAngle(angles: Int32Array): number {
  if (angles.length < 100) return FALLBACK_CELL_ANGLE;
  const intervals = angles
    .subarray(1)
    .map((angle, i) => angle - angles[i])
    .sort();
  const between = (low: number, high: number): Int32Array => intervals.filter((each) => each >= low && each <= high);
  let shortest = intervals[Math.floor(intervals.length * 0.05)];
  for (let pass = 0; pass < 3; pass++) {
    const peak = between(shortest * 0.78, shortest * 1.25);
    shortest = peak.reduce((sum, each) => sum + each, 0) / peak.length;
  }
  const halfway = between(shortest * 1.4, shortest * 1.6).length;
  const flanks = between(shortest * 1.2, shortest * 1.3).length + between(shortest * 1.7, shortest * 1.8).length;
  const cellAngle = halfway > 2 * flanks + 20 ? shortest / 2 : shortest;
  return Math.max(cellAngle, (2 * TURN) / MAX_TRACK_CELLS);
}

function recover(track: FluxTrack, angles: Int32Array): CellTrack {
  const grid = gridOfFlux(track);
  const weak = new Set(track.weak);
  const marks = weak.size > 0 ? Int32Array.from([...angles, ...weak]).sort() : angles;
  const writer = new CellWriter().time(grid[0].time);
  let arc = 0;
  let rate = 1;
  let splice: number | undefined;
  // The middle of the cell before cell 0, on the clock of the first reversal.
  let clockAngle = ((marks[0] ?? 0) % grid[0].cellAngle || grid[0].cellAngle / 2) - grid[0].cellAngle;

  /** Cells from the clock to `angle`, each arc at its own size. */
  const cellsTo = (angle: number): number => {
    let cells = 0;
    for (; arc + 1 < grid.length && grid[arc + 1].fromAngle <= angle; arc++) {
      cells += (grid[arc + 1].fromAngle - clockAngle) / grid[arc].cellAngle;
      clockAngle = grid[arc + 1].fromAngle;
    }
    return cells + (angle - clockAngle) / grid[arc].cellAngle;
  };

  for (const angle of marks) {
    const exact = cellsTo(angle);
    // A long blank stretch says nothing of the rate, and the rate nothing of it.
    const cells = exact < 5 ? exact / rate : exact;
    const count = Math.round(cells);
    if (count < 1) continue;
    if (exact < 5)
      rate = Math.min(Math.max(rate + (RATE_GAIN * (cells - count)) / count, 1 - RATE_RANGE), 1 + RATE_RANGE);
    clockAngle = angle - (exact < 5 ? PHASE_KEPT * (cells - count) * grid[arc].cellAngle : 0);
    if (splice === undefined && angle >= (track.spliceAngle ?? Infinity)) {
      const cellsBack = Math.floor((angle - (track.spliceAngle ?? 0)) / grid[arc].cellAngle);
      splice = Math.max(writer.cellCount + count - 1 - cellsBack, 0);
    }
    writer.zeros(count - 1).time(grid[arc].time);
    if (weak.has(angle)) writer.weak(1);
    else writer.put(1, 1);
  }
  const closingAngle = TURN + ((marks[0] ?? 0) % grid[0].cellAngle || grid[0].cellAngle / 2);
  writer.zeros(Math.max(Math.round(cellsTo(closingAngle)) - 1, writer.cellCount === 0 ? 1 : 0));
  return { ...writer.finish(), ...(splice !== undefined && { splice }) };
}
