/** A disk as plain data. Tracks never change, so states share them and a snapshot costs little. */
import * as state from "../base/state.js";
import { Disk, MAX_TRACK, MEDIUM, RPM } from "./disk.js";
import { soundTracks, TRACK } from "./track-shape.js";

export const DISK_STATE = state.record({
  medium: MEDIUM,
  highDensity: state.bool,
  rpm: RPM,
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
    if (content) soundTracks.add(content);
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
