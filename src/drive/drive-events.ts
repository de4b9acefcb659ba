import type { Disk } from "../disk/disk.js";

/** The events of every drive. `cycle` is the host's cycle at which one happened. */
export type DriveEvents = {
  motor: { cycle: number; on: boolean };
  /** The activity light. */
  led: { cycle: number; on: boolean };
  step: { cycle: number; track: number };
  /** The head was driven against the end of its travel. */
  endStop: { cycle: number; track: number };
  trackWritten: { cycle: number; track: number; head: number };
  insert: { cycle: number; disk: Disk };
  eject: { cycle: number; disk: Disk };
  /** A state was restored. `disk` is a new object, and writes no longer reach the one before. */
  restore: { cycle: number; disk: Disk | undefined };
  /** The drive was given a disk that it cannot read. The message is also added to the disk's `warnings`. */
  warning: { cycle: number; message: string };
  /** A program in the drive went to an address of its maker's ROM that ours lacks. The drive stands until a reset. */
  needsRom: { cycle: number; address: number; message: string };
};
