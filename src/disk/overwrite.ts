import { gridOfFlux } from "./cell-size.js";
import { fluxOf } from "./flux.js";
import { type FluxTrack, type GridArc, lowerBound, NOMINAL_TIME, type Track, TURN } from "./track.js";

/** What a head wrote in one go. */
export interface WrittenArc {
  readonly fromAngle: number;
  /** Above 0, and TURN at most. */
  readonly spanAngle: number;
  /** Ascending, counted from `fromAngle`, and below `spanAngle`. */
  readonly reversals: Int32Array;
  /** The writer's cell size. */
  readonly cellAngle: number;
}

/** Drives differ in speed by a few percent, while the closest densities differ by over 6%. */
const SAME_DENSITY = 0.05;

/** The track that results from writing `arc` over `track`, or over blank surface. */
export function overwrite(track: Track | undefined, arc: WrittenArc): FluxTrack {
  const old: FluxTrack = track ? fluxOf(track) : { kind: "flux", turns: [new Int32Array(0)] };
  const oldGrid = track ? gridOfFlux(old) : [{ fromAngle: 0, cellAngle: arc.cellAngle, time: NOMINAL_TIME }];
  const toAngle = arc.fromAngle + arc.spanAngle;
  const fresh = arc.reversals.map((angle) => arc.fromAngle + angle);
  const wrapAt = lowerBound(fresh, TURN);
  const time = timeOf(arc.cellAngle, oldGrid);

  let { turns, weak } = old;
  let grid = oldGrid;
  const replace = (from: number, to: number, angles: Int32Array): void => {
    turns = turns.map((turn) => spliced(turn, from, to, angles));
    weak &&= spliced(weak, from, to, new Int32Array(0));
    grid = regridded(grid, { fromAngle: from, cellAngle: arc.cellAngle, time }, to);
  };
  replace(arc.fromAngle, Math.min(toAngle, TURN), fresh.subarray(0, wrapAt));
  if (toAngle > TURN)
    replace(
      0,
      toAngle - TURN,
      fresh.subarray(wrapAt).map((angle) => angle - TURN),
    );

  if (arc.spanAngle === TURN) turns = turns.slice(0, 1);
  const { cellNs, ringNs } = old;
  const pace = { ...(cellNs && { cellNs }), ...(ringNs && { ringNs }) };
  return { kind: "flux", turns, grid, spliceAngle: toAngle % TURN, ...(weak?.length && { weak }), ...pace };
}

function spliced(angles: Int32Array, from: number, to: number, fresh: Int32Array): Int32Array {
  const before = angles.subarray(0, lowerBound(angles, from));
  const after = angles.subarray(lowerBound(angles, to));
  const result = new Int32Array(before.length + fresh.length + after.length);
  result.set(before);
  result.set(fresh, before.length);
  result.set(after, before.length + fresh.length);
  return result;
}

function regridded(grid: readonly GridArc[], fresh: GridArc, toAngle: number): GridArc[] {
  const before = grid.filter((arc) => arc.fromAngle < fresh.fromAngle);
  const after = grid.filter((arc) => arc.fromAngle > toAngle);
  const resumed = { ...grid[grid.length - after.length - 1], fromAngle: toAngle };
  const arcs = [...before, fresh, ...(toAngle < TURN ? [resumed] : []), ...after];
  // Joining near-equal neighbours keeps the grid from growing with every write.
  return arcs.filter((arc, i) => i === 0 || arc.time !== arcs[i - 1].time || offBy(arc.cellAngle, arcs[i - 1]) > 0.002);
}

function timeOf(cellAngle: number, grid: readonly GridArc[]): number {
  const nearest = grid.reduce((best, arc) => (offBy(cellAngle, arc) < offBy(cellAngle, best) ? arc : best));
  if (offBy(cellAngle, nearest) < SAME_DENSITY) return nearest.time;
  return Math.min(Math.max(Math.round((nearest.time * cellAngle) / nearest.cellAngle), 1), 0xffff);
}

function offBy(cellAngle: number, arc: GridArc): number {
  return Math.abs(cellAngle / arc.cellAngle - 1);
}
