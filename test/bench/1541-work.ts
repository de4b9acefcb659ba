// What the 1541 is timed on, in Node and in a browser.
import { Drive1541 } from "../../src/commodore/1541/drive1541.js";
import { JobQueue, READ, SEEK } from "../../src/commodore/1541/job-queue.js";
import { DiskReader } from "../../src/commodore/1541/read-disk.js";
import { randomCommodoreDisk } from "../support/commodore.js";
import { cpuSeconds } from "./measure.js";

export const PAL_HZ = 985_248;
const FRAME_CYCLES = 19_656;

/** Drive cycles a CPU second. */
export function speedOf(drive, work: () => void) {
  let cycles = 0;
  const seconds = cpuSeconds(() => {
    const before = drive.board.cpu.cycle;
    work();
    cycles = drive.board.cpu.cycle - before;
  });
  return cycles / seconds;
}

export function reading(rom) {
  const drive = new Drive1541({ rom, disk: randomCommodoreDisk(1).disk });
  const reader = new DiskReader(new JobQueue(drive));
  return speedOf(drive, () => {
    for (let track = 1; track <= 35; track++) {
      if (reader.readTrack(track).some(({ status }) => status !== "good"))
        throw new Error(`track ${track} did not read`);
    }
  });
}

/** The host polls while the drive reads one sector after another, or while it has nothing to do. */
export function polled(rom, busy: boolean) {
  const drive = new Drive1541({ rom, disk: randomCommodoreDisk(1).disk });
  const jobs = new JobQueue(drive);
  if (busy) jobs.run(SEEK, 1);
  let sector = 0;
  return speedOf(drive, () => {
    for (let piece = 0; piece < 5000; piece++) {
      if (busy && drive.peek(0) < READ) jobs.post(0, READ, 1, (sector++ * 5) % 21);
      for (let cycle = drive.cycle + 4, i = 0; i < 500; i++, cycle += 4) drive.lines(cycle);
    }
  });
}

export function idle(rom) {
  const drive = new Drive1541({ rom, disk: randomCommodoreDisk(1).disk });
  drive.runTo(10 * PAL_HZ);
  return speedOf(drive, () => {
    for (let frame = 0; frame < 20_000; frame++) drive.lines(drive.cycle + FRAME_CYCLES);
  });
}
