/** The 1541's job queue, which is the 1571's too. */
import { LAST_TRACK, STANDARD_TRACKS, sectorCount, statusOfResult } from "../../encodings/commodore/layout.js";
import type { SectorStatus } from "../../encodings/encoding.js";
import { JobPoster } from "../drive/job-poster.js";
import type { SerialDrive } from "../drive/serial-drive.js";
import { SerialHost } from "../serial/host.js";

export { BUMP, EXECUTE, READ, SEEK, VERIFY, WRITE } from "../drive/jobs.js";

export const MASTER_ID = 0x12;
const LAST_HEADER = 0x16;
/** The track that the firmware believes the head to be on. */
export const CURRENT_TRACK = 0x22;
const SECTORS_ON_TRACK = 0x43;
const HANG_SECONDS = 4;

export interface HeaderRead {
  readonly id: number;
  readonly track: number;
  readonly sector: number;
}

export class JobQueue extends JobPoster {
  /** Whether tracks from 36 on are those of a 1571's second side. */
  hasTwoSides = false;

  constructor(drive: SerialDrive) {
    super(drive, HANG_SECONDS);
  }

  /** The last header that the firmware read. */
  get header(): HeaderRead {
    const [idLow, idHigh, track, sector] = [0, 1, 2, 3].map((i) => this.drive.peek(LAST_HEADER + i));
    return { id: idLow | (idHigh << 8), track, sector };
  }

  /** Takes a 1571 out of 1541 mode. */
  useTwoSides(): void {
    this.hasTwoSides = true;
    new SerialHost(this.drive).command("U0>M1");
  }

  /** The ID that reads and writes demand. A seek replaces it. */
  setMasterId(id: number): void {
    this.drive.poke(MASTER_ID, id & 0xff);
    this.drive.poke(MASTER_ID + 1, id >> 8);
  }

  /** A code with no status of its own, such as the 24 that some ROMs have for invalid GCR, counts as bad data. */
  status(slot: number): SectorStatus {
    return statusOfResult(this.result(slot)) ?? "bad-data";
  }

  /** Does one job in slot 0. Undefined if the firmware hung. */
  run(job: number, track: number, sector = 0): SectorStatus | undefined {
    this.post(0, job, track, sector);
    return this.waitFor([0]) === undefined ? undefined : this.status(0);
  }

  /** The stock ROM miscounts the sectors of tracks past 35, and would wait for ever for the first two. */
  protected override whileWaiting(): void {
    const { memory } = this.drive.board;
    if (memory[CURRENT_TRACK] > STANDARD_TRACKS && !this.hasTwoSides)
      memory[SECTORS_ON_TRACK] = sectorCount(LAST_TRACK);
  }

  protected override restart(): void {
    super.restart();
    if (this.hasTwoSides) this.useTwoSides();
  }
}
