/** Gives jobs to a 1541's firmware through its RAM, as a fast copier does. Any ROM with the stock queue will do. */
import {
  LAST_TRACK,
  SECTOR_BYTES,
  STANDARD_TRACKS,
  sectorCount,
  statusOfResult,
} from "../../encodings/commodore/layout.js";
import type { SectorStatus } from "../../encodings/encoding.js";
import { READ } from "../drive/jobs.js";
import { CPU_HZ } from "./board.js";
import type { Drive1541 } from "./drive1541.js";

export { BUMP, EXECUTE, READ, SEEK, VERIFY, WRITE } from "../drive/jobs.js";

const JOB_SLOTS = 6;
export const MASTER_ID = 0x12;
const LAST_HEADER = 0x16;
/** The track that the firmware believes the head to be on. */
export const CURRENT_TRACK = 0x22;
const SECTORS_ON_TRACK = 0x43;
const BUFFERS = 0x300;

const POLL_SECONDS = 0.002;
/** Longer than spinning up, crossing the disk and giving up on a sector. */
const HANG_SECONDS = 4;

export interface HeaderRead {
  readonly id: number;
  readonly track: number;
  readonly sector: number;
}

export class JobQueue {
  readonly drive: Drive1541;

  constructor(drive: Drive1541) {
    this.drive = drive;
    drive.runUntilReady();
  }

  get seconds(): number {
    return this.drive.board.cpu.cycle / CPU_HZ;
  }

  /** The last header that the firmware read. */
  get header(): HeaderRead {
    const [idLow, idHigh, track, sector] = [0, 1, 2, 3].map((i) => this.drive.peek(LAST_HEADER + i));
    return { id: idLow | (idHigh << 8), track, sector };
  }

  /** The ID that reads and writes demand. A seek replaces it. */
  setMasterId(id: number): void {
    this.drive.poke(MASTER_ID, id & 0xff);
    this.drive.poke(MASTER_ID + 1, id >> 8);
  }

  /** A view of a buffer in the drive's RAM. */
  buffer(slot: number): Uint8Array {
    return this.drive.board.memory.subarray(BUFFERS + slot * SECTOR_BYTES, BUFFERS + (slot + 1) * SECTOR_BYTES);
  }

  post(slot: number, job: number, track: number, sector = 0): void {
    this.drive.poke(JOB_SLOTS + 2 * slot, track);
    this.drive.poke(JOB_SLOTS + 2 * slot + 1, sector);
    this.drive.poke(slot, job);
  }

  /** A code with no status of its own, such as the 24 that some ROMs have for invalid GCR, counts as bad data. */
  status(slot: number): SectorStatus {
    return statusOfResult(this.drive.peek(slot)) ?? "bad-data";
  }

  /** Runs until one of `slots` has a result, and returns it. If the firmware hangs, resets the drive instead. */
  waitFor(slots: readonly number[]): number | undefined {
    const { drive } = this;
    const { memory } = drive.board;
    const pollCycles = Math.ceil(POLL_SECONDS * drive.hostHz);
    for (let polls = HANG_SECONDS / POLL_SECONDS; polls > 0; polls--) {
      drive.runTo(drive.cycle + pollCycles);
      for (const slot of slots) if (memory[slot] < READ) return slot;
      // The stock ROM miscounts the sectors of tracks past 35, and would wait for ever for the first two.
      if (memory[CURRENT_TRACK] > STANDARD_TRACKS) memory[SECTORS_ON_TRACK] = sectorCount(LAST_TRACK);
    }
    drive.reset();
    drive.runUntilReady();
    return undefined;
  }

  /** Does one job in slot 0. Undefined if the firmware hung. */
  run(job: number, track: number, sector = 0): SectorStatus | undefined {
    this.post(0, job, track, sector);
    return this.waitFor([0]) === undefined ? undefined : this.status(0);
  }
}
