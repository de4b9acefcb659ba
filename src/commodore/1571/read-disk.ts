/** Reads a whole disk through a 1571's job queue: the first side in 1541 mode, and then the second. */
import { type Disk, hasUpperSide } from "../../disk/disk.js";
import { LAST_TRACK, STANDARD_TRACKS } from "../../encodings/commodore/layout.js";
import { isGcrTrack } from "../../encodings/commodore/mfm-1571.js";
import type { Reading } from "../../encodings/encoding.js";
import { JobQueue } from "../1541/job-queue.js";
import { DiskReader, type ReadOptions } from "../1541/read-disk.js";
import { Drive1571 } from "./drive1571.js";

/** The second side's sectors have tracks 36-70, and head 1. A disk with one side is read as a 1541 would. */
export function readDisk1571(disk: Disk, options: ReadOptions = {}): Reading {
  const jobs = new JobQueue(new Drive1571({ ...options, disk }));
  const reader = new DiskReader(jobs);
  if (!hasUpperSide(disk)) return reader.readFirstSide(disk, LAST_TRACK, options);

  const onProgress = (fraction: number): void => options.onProgress?.(fraction / 2);
  const first = reader.readFirstSide(disk, STANDARD_TRACKS, { ...options, onProgress });
  const sectors = [...first.sectors];
  reader.turnToSecondSide();
  for (let track = STANDARD_TRACKS + 1; track <= 2 * STANDARD_TRACKS; track++) {
    sectors.push(...reader.readTrack(track).map((sector) => ({ ...sector, head: 1 })));
    onProgress(track / STANDARD_TRACKS);
  }
  const warning = "this disk has sectors past track 35 of a side, where a 1571's DOS does not go: they are not read";
  return { ...first, sectors, emulatedSeconds: jobs.seconds, ...(hasExtraTracks(disk) && { warnings: [warning] }) };
}

function hasExtraTracks(disk: Disk): boolean {
  return disk
    .positions()
    .some(({ track, head }) => track >= STANDARD_TRACKS + 1 && isGcrTrack(disk.track(track, head)));
}
