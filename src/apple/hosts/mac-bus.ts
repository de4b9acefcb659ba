/** A Macintosh's CPU as its disk controller feels it: each access takes the time of the instructions around it. */
import type { Iwm } from "../iwm/iwm.js";

/** A 68000's loop of a MOVE and a branch: 18 cycles at 7.8336 MHz. */
const ACCESS_US = 2.3;

export class MacBus {
  cycle = 0;
  readonly chip: Iwm;
  readonly accessCycles: number;

  constructor(chip: Iwm) {
    this.chip = chip;
    this.accessCycles = Math.max(Math.round((ACCESS_US * chip.hostHz) / 1e6), 1);
  }

  read(register: number): number {
    this.cycle += this.accessCycles;
    return this.chip.read(this.cycle, register);
  }

  write(register: number, value: number): void {
    this.cycle += this.accessCycles;
    this.chip.write(this.cycle, register, value);
  }

  /** Reads until the top bit is set, and returns that value; or 0 once `deadlineCycle` has passed. */
  poll(register: number, deadlineCycle: number): number {
    const { chip, accessCycles } = this;
    let { cycle } = this;
    let value = 0;
    do {
      cycle += accessCycles;
      value = chip.read(cycle, register);
    } while (value < 0x80 && cycle < deadlineCycle);
    this.cycle = cycle;
    return value < 0x80 ? 0 : value;
  }

  setSel(high: boolean): void {
    this.cycle += this.accessCycles;
    this.chip.setSel(this.cycle, high);
  }

  /** The cycle that is so far off. */
  after(ms: number): number {
    return this.cycle + Math.ceil((ms * this.chip.hostHz) / 1000);
  }

  wait(ms: number): void {
    this.cycle = this.after(ms);
  }
}
