/** Flux back to cells, for saving and analysis. Drives never use this: their own circuits recover the clock. */
import { gridOfFlux } from "./cell-size.js";
import { CellWriter } from "./cells.js";
import { resolvedAngles } from "./flux.js";
import { inHalfCells } from "./half-cells.js";
import { type CellTrack, type FluxTrack, type GridArc, type Track, TURN } from "./track.js";

/** The share of a reversal's offset that is kept as phase, and that adjusts the rate. */
const STEADY = { phaseKept: 0.55, rateGain: 0.03 };
/** Jitter and peak shift average out. In a capture, a mean offset past CHASE_FROM cells is a change of density. */
const CHASING = { phaseKept: 0.2, rateGain: 0.25 };
const CHASE_FROM = 0.22;
const RATE_RANGE = 0.17;
/** Draws the rate back, so that noise cannot leave it far off. */
const RATE_KEPT = 0.98;

const NO_ANGLES = new Int32Array(0);
const recovered = new WeakMap<FluxTrack, CellTrack[]>();

/** Any track as cells. `turn` picks one of a capture's turns. */
export function asCells(track: Track, turn = 0): CellTrack {
  if (track.kind === "cells") return track;
  const turns = recovered.get(track) ?? [];
  recovered.set(track, turns);
  turns[turn] ??= recover(track, track.turns[turn]);
  return turns[turn];
}

/** The middle of cell 0, on the clock of the first reversal, and never in the cell that the last reversal takes. */
function middleOfCellZero(marks: Int32Array, grid: readonly GridArc[]): number {
  const { cellAngle } = grid[0];
  if (marks.length === 0) return cellAngle / 2;
  const tailCells = (TURN - marks[marks.length - 1]) / grid[grid.length - 1].cellAngle;
  const seamZeros = Math.max(Math.round(marks[0] / cellAngle + tailCells) - 1, 0);
  return marks[0] - Math.min(Math.floor(marks[0] / cellAngle), seamZeros) * cellAngle;
}

function recover(track: FluxTrack, angles: Int32Array): CellTrack {
  const grid = inHalfCells(gridOfFlux(track), angles);
  const { weak = NO_ANGLES, spliceAngle = TURN } = track;
  const marks = resolvedAngles(track, angles);
  const zeroAngle = middleOfCellZero(marks, grid);
  const writer = new CellWriter().time(grid[0].time);
  let { cellAngle, time } = grid[0];
  let clockAngle = zeroAngle - cellAngle;
  const chaseFrom = track.grid ? Infinity : CHASE_FROM;
  let rate = 1;
  let drift = 0;
  let splice: number | undefined;

  // The last step goes on to cell 0 of the next turn, and closes the ring.
  for (let i = 0, arc = 1, nextWeak = 0, laidTime = time; i <= marks.length; i++) {
    const angle = i < marks.length ? marks[i] : TURN + zeroAngle;
    let exact = 0;
    for (; arc < grid.length && grid[arc].fromAngle <= angle; arc++) {
      exact += (grid[arc].fromAngle - clockAngle) / cellAngle;
      ({ fromAngle: clockAngle, cellAngle, time } = grid[arc]);
    }
    exact += (angle - clockAngle) / cellAngle;
    // A long blank stretch says nothing of the rate, and the rate nothing of it.
    const cells = exact < 5 ? exact / rate : exact;
    const count = Math.floor(cells + 0.5);
    if (i === marks.length) writer.zeros(Math.max(count - 1, writer.cellCount === 0 ? 1 : 0));
    if (i === marks.length || count < 1) continue;

    clockAngle = angle;
    if (exact < 5) {
      const offset = cells - count;
      drift = (drift + offset) / 2;
      const { phaseKept, rateGain } = Math.abs(drift) > chaseFrom ? CHASING : STEADY;
      const trim = (rate - 1 + (rateGain * offset) / count) * (Math.abs(offset) > 0.25 ? RATE_KEPT : 1);
      rate = 1 + Math.min(Math.max(trim, -RATE_RANGE), RATE_RANGE);
      clockAngle -= phaseKept * offset * cellAngle;
    }
    if (angle >= spliceAngle)
      splice ??= Math.max(writer.cellCount + count - 1 - Math.floor((angle - spliceAngle) / cellAngle), 0);
    while (nextWeak < weak.length && weak[nextWeak] < angle) nextWeak++;
    if (nextWeak < weak.length && weak[nextWeak] === angle)
      writer
        .zeros(count - 1)
        .time(time)
        .weak(1);
    else if (count <= 24 && time === laidTime) writer.put(1, count);
    else
      writer
        .zeros(count - 1)
        .time(time)
        .put(1, 1);
    laidTime = time;
  }
  return { ...writer.finish(), ...(splice !== undefined && { splice }), ...(track.cellNs && { cellNs: track.cellNs }) };
}
