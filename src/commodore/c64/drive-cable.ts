/**
 * The cables from a C64's board to its drive. The drive runs only when the computer looks at one, or changes it.
 * Cycles are the board's, from power-on.
 */
import type { SerialDrive } from "../drive/serial-drive.js";
import type { Board, Cable } from "./board.js";

export class DriveCable implements Cable {
  /** The latest change waits here, since it comes at the end of its cycle, and a debugger may stop the drive sooner. */
  private pullCycle = Infinity;
  private pulled = 0;
  private parallelPulled = 0;
  private strobes = false;
  private isStill = false;
  readonly isParallel: boolean;

  constructor(private readonly drive: SerialDrive) {
    this.isParallel = drive.parallel !== undefined;
  }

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

  pullParallel(cycle: number, lines: number, strobes: boolean): void {
    this.flush(cycle - 1);
    this.pullCycle = cycle;
    this.parallelPulled = lines;
    this.strobes = strobes;
  }

  parallelLines(cycle: number): number {
    const { drive } = this;
    if (!this.isStill) this.catchUp(cycle);
    return drive.parallel?.lines(drive.cycle) ?? 0;
  }

  takeStrobe(cycle: number): boolean {
    const { drive } = this;
    this.catchUp(cycle);
    return drive.parallel?.takeStrobe(drive.cycle) ?? false;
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

  /** After a restore. The drive may not have heard of the last change yet, and to hear a level twice does nothing. */
  restore({ cpu, lines, cia2 }: Board): void {
    const { drive } = this;
    this.pullCycle = cpu.cycle;
    this.pulled = lines;
    this.parallelPulled = cia2.outputB ^ 0xff;
    this.strobes = !cia2.pc && drive.cycle + drive.hostClock.rebasedCycles < cpu.cycle;
  }

  private flush(cycle: number): void {
    const { drive, pullCycle } = this;
    if (pullCycle > cycle) return;
    this.pullCycle = Infinity;
    drive.pull(pullCycle - drive.hostClock.rebasedCycles, this.pulled);
    drive.parallel?.pull(drive.cycle, this.parallelPulled);
    if (this.strobes) drive.parallel?.strobe(drive.cycle);
    this.strobes = false;
  }
}
