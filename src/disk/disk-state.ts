/** A disk as plain data. Tracks never change, so states share them and a snapshot costs little. */
import { MAX_TRACK_CELLS } from "../base/limits.js";
import * as state from "../base/state.js";
import { Disk, MAX_TRACK } from "./disk.js";
import { type CellTrack, type FluxTrack, type Track, TURN } from "./track.js";

const cellIndex = state.int(0, MAX_TRACK_CELLS);
const pairs = state.optional(state.list(state.list(cellIndex, 2, 2)));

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
});

function cellsAddUp({ cellCount, bits, timing, weak = [] }: CellTrack): boolean {
  const timed = timing?.reduce((sum, [count, time]) => sum + (time > 0 ? count : Number.NaN), 0) ?? cellCount;
  return bits.length === (cellCount + 7) >> 3 && timed === cellCount && weak.every(([, count]) => count <= cellCount);
}

function gridAscends({ grid }: FluxTrack): boolean {
  return grid?.every((arc, i) => (i === 0 ? arc.fromAngle === 0 : arc.fromAngle >= grid[i - 1].fromAngle)) ?? true;
}

/** Tracks that have been checked, or that came from a live disk. */
const sound = new WeakSet<object>();

const TRACK: state.Shape<Track> = (value, path) => {
  const track = value as Track;
  if (sound.has(track)) return track;
  (track?.kind === "flux" ? FLUX_TRACK : CELL_TRACK)(track, path);
  if (!(track.kind === "flux" ? gridAscends(track) : cellsAddUp(track)))
    throw state.badState(`${path} does not add up`);
  sound.add(track);
  return track;
};

export const DISK_STATE = state.record({
  medium: state.oneOf("commodore", "apple-5.25", "apple-3.5", "mfm"),
  highDensity: state.bool,
  rpm: state.oneOf(300, 360),
  writeProtected: state.bool,
  metadata: state.list(state.list(state.text, 2, 2)),
  warnings: state.list(state.text),
  format: state.optional(state.text),
  kept: state.optional(state.sharedBytes),
  slots: state.list(
    state.record({
      quarterTrack: state.int(0, MAX_TRACK * 4),
      head: state.oneOf(0, 1),
      track: state.optional(TRACK),
      fault: state.optional(state.text),
      written: state.bool,
    }),
  ),
});

export type DiskState = state.StateOf<typeof DISK_STATE>;

export function stateOfDisk(disk: Disk): DiskState {
  const { medium, highDensity, rpm, writeProtected, format, kept } = disk;
  const slots = disk.positions().map(({ track, head }) => {
    const content = disk.track(track, head);
    if (content) sound.add(content);
    const written = disk.isWritten(track, head);
    return { quarterTrack: track * 4, head: head as 0 | 1, track: content, fault: disk.fault(track, head), written };
  });
  const notes = { metadata: [...disk.metadata], warnings: [...disk.warnings] };
  return { medium, highDensity, rpm, writeProtected, format, kept, ...notes, slots };
}

export function diskOfState(saved: DiskState): Disk {
  const disk = new Disk(saved);
  for (const [key, value] of saved.metadata) disk.metadata.set(key, value);
  for (const warning of saved.warnings) disk.warnings.push(warning);
  disk.format = saved.format;
  disk.kept = saved.kept;
  for (const { quarterTrack, head, ...slot } of saved.slots) disk.setSlot(quarterTrack / 4, head, slot);
  return disk;
}
