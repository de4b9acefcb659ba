/** A disk as plain data. Tracks never change, so states share them and a snapshot costs little. */
import * as state from "../base/state.js";
import { Disk, MAX_TRACK, MEDIUM, RPM } from "./disk.js";
import { hashOf } from "./track-hash.js";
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
      /** In place of a track that is left out. */
      hash: state.optional(state.u32),
      fault: state.optional(state.text),
      written: state.bool,
    }),
  ),
});

export type DiskState = state.StateOf<typeof DISK_STATE>;

/** Without `media`, each track that is as the file had it is left out, and with them what the format keeps. */
export function stateOfDisk(disk: Disk, media = true): DiskState {
  const { medium, highDensity, rpm, writeProtected, format } = disk;
  const slots = disk.positions().map(({ track, head }): DiskState["slots"][number] => {
    const content = disk.track(track, head);
    if (content) soundTracks.add(content);
    const written = disk.isWritten(track, head);
    const hash = content && !media && !written ? hashOf(content) : undefined;
    const stored = hash === undefined ? content : undefined;
    return {
      quarterTrack: track * 4,
      head: head ? 1 : 0,
      track: stored,
      hash,
      fault: disk.fault(track, head),
      written,
    };
  });
  const kept = leavesTracksOut(slots) ? undefined : disk.kept;
  const notes = { metadata: [...disk.metadata], warnings: [...disk.warnings] };
  return { medium, highDensity, rpm, writeProtected, format, kept, ...notes, slots };
}

/** A new Disk. `present` is the one that it will replace, which must have any tracks that the state leaves out. */
export function diskOfState(saved: DiskState, present?: Disk): Disk {
  const source = leavesTracksOut(saved.slots) ? checkSource(saved, present) : saved;
  const disk = new Disk(saved);
  for (const [key, value] of saved.metadata) disk.metadata.set(key, value);
  for (const warning of saved.warnings) disk.warnings.push(warning);
  disk.format = source.format;
  disk.kept = source.kept;
  for (const { quarterTrack, head, track, hash, fault, written } of saved.slots) {
    // A written track hands its original on, so that an earlier state without media still restores.
    const original = written || hash !== undefined ? present?.original(quarterTrack / 4, head) : undefined;
    const entry = hash === undefined ? { track, original } : { track: original };
    disk.setEntry(quarterTrack / 4, head, { ...entry, fault, written });
  }
  return disk;
}

/** It shares the tracks, and writing on either leaves the other as it is. */
export function copyDisk(disk: Disk): Disk {
  return diskOfState(stateOfDisk(disk));
}

function leavesTracksOut(slots: DiskState["slots"]): boolean {
  return slots.some(({ hash }) => hash !== undefined);
}

/** Returns `present` if it came from the same image as the state's disk did. */
function checkSource({ slots }: DiskState, present: Disk | undefined): Disk {
  if (!present) throw state.badState("it was saved without its media, so insert its disk first");
  const differs = (track: number, head: number): Error =>
    state.badState(`it was saved without its media, and the disk in the drive differs at track ${track}, head ${head}`);
  for (const { quarterTrack, head, hash } of slots) {
    if (hash === undefined) continue;
    const original = present.original(quarterTrack / 4, head);
    if (!original || hashOf(original) !== hash) throw differs(quarterTrack / 4, head);
  }
  const known = new Set(slots.map(({ quarterTrack, head }) => `${quarterTrack / 4} ${head}`));
  for (const { track, head } of present.positions())
    if (!known.has(`${track} ${head}`) && present.original(track, head)) throw differs(track, head);
  return present;
}
