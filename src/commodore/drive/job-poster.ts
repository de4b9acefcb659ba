/** Gives jobs to a drive's firmware through its RAM, as a fast copier does. Any ROM with the stock queue will do. */
import { SECTOR_BYTES } from "../../encodings/commodore/layout.js";
import { READ } from "./jobs.js";
import type { SerialDrive } from "./serial-drive.js";

const BUFFERS = 0x300;
const POLL_SECONDS = 0.002;

export class JobPoster {
  /** `hangSeconds` is longer than spinning up, crossing the disk and giving up on a sector. */
  constructor(
    readonly drive: SerialDrive,
    private readonly hangSeconds: number,
  ) {
    drive.runUntilReady();
  }

  get seconds(): number {
    return this.drive.board.beat / this.drive.beatHz;
  }

  /** A view of a buffer in the drive's RAM. */
  buffer(slot: number): Uint8Array {
    return this.drive.board.memory.subarray(BUFFERS + slot * SECTOR_BYTES, BUFFERS + (slot + 1) * SECTOR_BYTES);
  }

  post(slot: number, job: number, track: number, sector = 0): void {
    const { drive } = this;
    const { address, slots } = drive.board.jobs;
    drive.poke(address + slots + 2 * slot, track);
    drive.poke(address + slots + 2 * slot + 1, sector);
    drive.poke(address + slot, job);
  }

  result(slot: number): number {
    const { memory, jobs } = this.drive.board;
    return memory[jobs.address + slot];
  }

  /** Runs until one of `slots` has a result, and returns it. If the firmware hangs, restarts the drive instead. */
  waitFor(slots: readonly number[]): number | undefined {
    const { drive } = this;
    const pollCycles = Math.ceil(POLL_SECONDS * drive.hostHz);
    for (let polls = this.hangSeconds / POLL_SECONDS; polls > 0; polls--) {
      drive.runTo(drive.cycle + pollCycles);
      for (const slot of slots) if (this.isDone(slot)) return slot;
      this.whileWaiting();
    }
    this.restart();
    return undefined;
  }

  protected isDone(slot: number): boolean {
    return this.result(slot) < READ;
  }

  protected whileWaiting(): void {}

  protected restart(): void {
    this.drive.reset();
    this.drive.runUntilReady();
  }
}
