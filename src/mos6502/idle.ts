/**
 * Passes over any loop that leaves the machine as it found it, in any program. It marks the registers and RAM,
 * runs until the CPU is back at that address, and compares: once a turn has changed nothing, no later one can.
 */
import type { Cpu } from "./cpu.js";

/** The first mark may fall in an interrupt handler, or the loop be long, so marks are renewed ever less often. */
const FIRST_TRY_CYCLES = 96;
const LONGEST_TRY_CYCLES = 1 << 14;

export class IdleSkipper {
  /** A shorter run is not worth a try. */
  static readonly MIN_CYCLES = 2 * FIRST_TRY_CYCLES;
  /** The machine sets this on any access that changes a device, or whose result may change with time. */
  disturbed = false;
  private tryCycles = FIRST_TRY_CYCLES;
  private readonly cpu: Cpu;
  private readonly ram: Int32Array;
  private readonly markedRam: Int32Array;

  constructor(cpu: Cpu, ram: Uint8Array) {
    this.cpu = cpu;
    this.ram = new Int32Array(ram.buffer, ram.byteOffset, ram.length >> 2);
    this.markedRam = this.ram.slice();
  }

  /** Like `cpu.run`, but may return early. Nothing outside the CPU may be due before `limitCycle`. */
  run(limitCycle: number): void {
    const { cpu } = this;
    if (!cpu.takesShortcuts || cpu.stopAddress >= 0 || cpu.overflowCycle < limitCycle || cpu.jammed)
      cpu.run(limitCycle);
    else if (!cpu.aboutToExecute) cpu.run(cpu.cycle + 1);
    else {
      const loopCycles = this.findLoop(Math.min(cpu.cycle + this.tryCycles, limitCycle));
      this.tryCycles =
        loopCycles > 0 ? FIRST_TRY_CYCLES + loopCycles : Math.min(2 * this.tryCycles, LONGEST_TRY_CYCLES);
      if (loopCycles === 0) return;
      cpu.cycle += Math.floor((limitCycle - cpu.cycle) / loopCycles) * loopCycles;
      cpu.run(limitCycle);
    }
  }

  /** The length of a turn that changed nothing, or 0. */
  private findLoop(endCycle: number): number {
    const { cpu, ram, markedRam } = this;
    const { cycle, fingerprint } = cpu;
    markedRam.set(ram);
    this.disturbed = false;
    cpu.stopAddress = cpu.pc;
    let found = false;
    for (cpu.run(endCycle); cpu.stopped && !this.disturbed; cpu.resume()) {
      found = cpu.fingerprint === fingerprint && sameWords(ram, markedRam);
      if (found || cpu.cycle >= endCycle) break;
    }
    cpu.stopAddress = -1;
    if (!found) cpu.resume();
    return found ? cpu.cycle - cycle : 0;
  }
}

function sameWords(a: Int32Array, b: Int32Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
