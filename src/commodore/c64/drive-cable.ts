/**
 * The cable from a C64's board to its drive. The drive runs only when the computer looks at the bus, or changes it.
 * Cycles are the board's, from power-on.
 */
import type { SerialDrive } from "../drive/serial-drive.js";
import type { Cable } from "./board.js";

export class DriveCable implements Cable {
  /** The latest change waits here, since it comes at the end of its cycle, and a debugger may stop the drive sooner. */
  private pullCycle = Infinity;
  private pulled = 0;
  private isStill = false;

  constructor(private readonly drive: SerialDrive) {}

  get device(): number {
    return this.drive.device;
  }

  pull(cycle: number, lines: number): void {
    this.flush(cycle);
    this.pullCycle = cycle;
    this.pulled = lines;
  }

  lines(cycle: number): number {
    const { drive } = this;
    if (this.isStill) return drive.board.lines;
    this.flush(cycle);
    return drive.lines(cycle - drive.hostClock.rebasedCycles);
  }

  steadyCycles(cycle: number): number {
    const { drive } = this;
    return Math.max(drive.steadyUntilCycle - 1 - (cycle - drive.hostClock.rebasedCycles), 0) | 0;
  }

  catchUp(cycle: number): void {
    const { drive } = this;
    this.flush(cycle);
    drive.runTo(Math.max(cycle - drive.hostClock.rebasedCycles, drive.cycle));
  }

  /** Lets `look` see the bus as it stands. */
  withoutRunning<T>(look: () => T): T {
    this.isStill = true;
    try {
      return look();
    } finally {
      this.isStill = false;
    }
  }

  /** After a restore. The drive may not have heard of the last change yet, and to hear it twice does nothing. */
  restore(cycle: number, lines: number): void {
    this.pullCycle = cycle;
    this.pulled = lines;
  }

  private flush(cycle: number): void {
    const { drive, pullCycle } = this;
    if (pullCycle > cycle) return;
    this.pullCycle = Infinity;
    drive.pull(pullCycle - drive.hostClock.rebasedCycles, this.pulled);
  }
}
