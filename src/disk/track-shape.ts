/** What a track from outside must be: one in a saved state, or one that a user has made. */
import { MAX_TRACK_CELLS } from "../base/limits.js";
import * as state from "../base/state.js";
import { type CellTrack, type FluxTrack, type Track, TURN } from "./track.js";

const cellIndex = state.int(0, MAX_TRACK_CELLS);
const pairs = state.optional(state.list(state.list(cellIndex, 2, 2)));
const cellNs = state.optional(state.real(1, 1e6));

/** Ascending angles within one turn. */
export const ANGLES: state.Shape<Int32Array> = (value, path) => {
  const angles = state.sharedInts(value, path);
  if (angles.every((angle, i) => angle >= (i > 0 ? angles[i - 1] : 0) && angle < TURN)) return angles;
  throw state.badState(`${path} should hold ascending angles`);
};

const CELL_TRACK = state.record({
  kind: state.oneOf("cells"),
  cellCount: state.int(1, MAX_TRACK_CELLS),
  bits: state.sharedBytes,
  timing: pairs,
  weak: pairs,
  splice: state.optional(cellIndex),
  cellNs,
});

const FLUX_TRACK = state.record({
  kind: state.oneOf("flux"),
  turns: state.list(ANGLES, 1),
  weak: state.optional(ANGLES),
  grid: state.optional(
    state.list(
      state.record({ fromAngle: state.real(0, TURN), cellAngle: state.real(1e-6, TURN), time: state.int(1, 0xffff) }),
      1,
    ),
  ),
  spliceAngle: state.optional(state.int(0, TURN)),
  ringNs: state.optional(state.real(1, 1e6 * MAX_TRACK_CELLS)),
  cellNs,
});

function cellsAddUp({ cellCount, bits, timing, weak = [] }: CellTrack): boolean {
  const timed = timing?.reduce((sum, [count, time]) => sum + (time > 0 ? count : Number.NaN), 0) ?? cellCount;
  return bits.length === (cellCount + 7) >> 3 && timed === cellCount && weak.every(([, count]) => count <= cellCount);
}

function gridAscends({ grid }: FluxTrack): boolean {
  return grid?.every((arc, i) => (i === 0 ? arc.fromAngle === 0 : arc.fromAngle >= grid[i - 1].fromAngle)) ?? true;
}

/** Tracks that have been checked, or that came from a live disk. */
export const soundTracks = new WeakSet<object>();

export const TRACK: state.Shape<Track> = (value, path) => {
  const track = value as Track;
  if (soundTracks.has(track)) return track;
  (track?.kind === "flux" ? FLUX_TRACK : CELL_TRACK)(track, path);
  if (track.kind === "flux" && !gridAscends(track)) throw state.badState(`${path}.grid should ascend from 0`);
  if (track.kind === "cells" && !cellsAddUp(track))
    throw state.badState(`${path} has bits, timing or weak ranges that do not fit its cellCount`);
  soundTracks.add(track);
  return track;
};
