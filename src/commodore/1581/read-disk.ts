/** Reads a whole disk by giving jobs to a 1581's firmware, so every byte passes through head, WD177x and CPU. */
import { BitslipError } from "../../base/error.js";
import type { Disk } from "../../disk/disk.js";
import { makeSector } from "../../encodings/commodore/layout.js";
import { BLOCKS_A_SIDE, CYLINDERS, MOST_CYLINDERS } from "../../encodings/commodore/mfm-1581.js";
import type { Reading, Sector } from "../../encodings/encoding.js";
import { I } from "../../mos6502/flags.js";
import type { ReadOptions } from "../1541/read-disk.js";
import { JobPoster } from "../drive/job-poster.js";
import { BUMP, READ } from "../drive/jobs.js";
import { SerialHost } from "../serial/host.js";
import { ChipReader } from "./chip-reader.js";
import { Drive1581 } from "./drive1581.js";

const HANG_SECONDS = 20;
/** A result below this is a success. */
const FIRST_ERROR = 2;

/** The DOS's blocks of tracks 1-80, and of 81-83 where those have IDs with their own number. */
export function readDisk1581(disk: Disk, options: ReadOptions = {}): Reading {
  const jobs = new JobQueue1581(new Drive1581({ ...options, disk }));
  const sectors: Sector[] = [];
  const chip = new ChipReader(jobs);
  if (!jobs.run(BUMP, 1)) throw new BitslipError("bad-rom", "the ROM does not answer jobs as a 1581's does");
  for (let track = 1; track <= CYLINDERS; track++) {
    for (const side of [0, 1]) {
      const blocks = jobs.readSide(track, side);
      // The stock ROM reads a whole side at once, and one bad sector fails it all.
      sectors.push(...(blocks ?? chip.readSide(track, side)));
      if (!blocks) jobs.run(BUMP, 1);
    }
    options.onProgress?.(track / CYLINDERS);
  }
  for (let track = CYLINDERS + 1; track <= MOST_CYLINDERS; track++) {
    const blocks = [0, 1].flatMap((side) => chip.readSide(track, side));
    if (blocks.every(({ status }) => status === "no-sync" || status === "no-header")) break;
    sectors.push(...blocks);
  }
  return { sectors, emulatedSeconds: jobs.seconds };
}

export class JobQueue1581 extends JobPoster {
  declare readonly drive: Drive1581;
  private hasSearchedLong = false;

  constructor(drive: Drive1581) {
    super(drive, HANG_SECONDS);
    this.waitForDos();
  }

  /** Does one job in slot 0, and says whether it worked. */
  run(job: number, track: number, sector = 0): boolean {
    this.hasSearchedLong = false;
    this.post(0, job, track, sector);
    return this.waitFor([0]) !== undefined && this.result(0) < FIRST_ERROR && !this.hasSearchedLong;
  }

  /** Undefined if any of its blocks fails. */
  readSide(track: number, side: number): Sector[] | undefined {
    const blocks: Sector[] = [];
    for (let block = side * BLOCKS_A_SIDE; blocks.length < BLOCKS_A_SIDE; block++) {
      // After some faults, the stock ROM reports success with the head on another cylinder.
      if (!this.run(READ, track, block) || this.drive.track !== track - 1) return undefined;
      blocks.push(makeSector(track, block, "good", this.buffer(0).slice()));
    }
    return blocks;
  }

  /** The stock ROM's interrupt may store a result twice, and would so end a job that was posted meanwhile. */
  protected override isDone(slot: number): boolean {
    return super.isDone(slot) && (this.drive.board.cpu.p & I) === 0;
  }

  /** The stock ROM reports success, with stale bytes, for a sector whose ID has a bad CRC. The chip's search shows it. */
  protected override whileWaiting(): void {
    const { step, indexPulses } = this.drive.board.wd.regs;
    this.hasSearchedLong ||= step === "idMark" && indexPulses > 2;
  }

  protected override restart(): void {
    super.restart();
    this.waitForDos();
  }

  /** The stock ROM looks for a boot file, with jobs of its own, before it answers. */
  private waitForDos(): void {
    new SerialHost(this.drive).status();
  }
}
