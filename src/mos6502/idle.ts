/**
 * Passes over any loop that leaves the machine as it found it, in any program. It marks the registers and RAM,
 * runs until the CPU is back at that address, and compares: once a turn has changed nothing, no later one can.
 *
 * For a drive that is called once a frame and has a timer's interrupt, remembering the loop from run to run buys 20%, and
 * trying the last loop's length first buys 25% more.
 */
import type { Cpu } from "./cpu.js";
import { LONGEST_INSTRUCTION_CYCLES } from "./spans.js";

/** The first mark may fall in an interrupt handler, or the loop be long, so marks are renewed ever less often. */
const FIRST_TRY_CYCLES = 96;
const LONGEST_TRY_CYCLES = 1 << 14;
/** So many tries in a row may fail before the last loop's length is given up. */
const GUESSES = 4;

export class IdleSkipper {
  /** A shorter run is not worth a try. */
  static readonly MIN_CYCLES = 2 * FIRST_TRY_CYCLES;
  /**
   * The machine sets this on any access that changes a device, or whose result may change with time; and between runs,
   * on anything that changes the RAM or what a device shows.
   */
  disturbed = false;
  /** Whether the last run left the CPU in a loop, and where. If nothing has happened since, no new try is needed. */
  private isInLoop = false;
  private leftCycle = 0;
  private leftPc = 0;
  private leftFingerprint = 0;
  /** The length of the last loop found. After an interrupt the CPU is likely to go back to it. */
  private loopCycles = 0;
  private guessesLeft = 0;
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
    const { cycle } = cpu;
    this.isInLoop &&=
      !this.disturbed && cycle === this.leftCycle && cpu.pc === this.leftPc && cpu.fingerprint === this.leftFingerprint;
    if (!cpu.takesShortcuts || cpu.stopAddress >= 0 || cpu.overflowCycle < limitCycle || cpu.jammed)
      cpu.run(limitCycle);
    else if (this.isInLoop || this.tryLoop(limitCycle)) {
      cpu.cycle += Math.floor((limitCycle - cpu.cycle) / this.loopCycles) * this.loopCycles;
      cpu.run(limitCycle);
      this.isInLoop = true;
      this.leftCycle = cpu.cycle;
      this.leftPc = cpu.pc;
      this.leftFingerprint = cpu.fingerprint;
    }
  }

  /** Runs some way. True if that was a turn that changed nothing. */
  private tryLoop(limitCycle: number): boolean {
    const { cpu, loopCycles } = this;
    const { cycle } = cpu;
    const guesses = this.guessesLeft > 0;
    // The part of a turn that cannot be passed over is run first, which gives an interrupt's traces time to fade.
    const oddCycles = guesses ? ((limitCycle - cycle) % loopCycles) - LONGEST_INSTRUCTION_CYCLES : 0;
    if (oddCycles > 0 || !cpu.aboutToExecute) {
      cpu.run(cycle + Math.max(oddCycles, 1));
      return false;
    }
    const endCycle = Math.min(cycle + (guesses ? loopCycles : this.tryCycles), limitCycle);
    if (!this.comesBack(guesses ? endCycle - 1 : cycle, endCycle)) {
      if (guesses) this.guessesLeft--;
      else this.tryCycles = Math.min(2 * this.tryCycles, LONGEST_TRY_CYCLES);
      return false;
    }
    this.loopCycles = cpu.cycle - cycle;
    this.tryCycles = FIRST_TRY_CYCLES + this.loopCycles;
    this.guessesLeft = this.loopCycles > FIRST_TRY_CYCLES ? GUESSES : 0;
    return true;
  }

  /** Whether the machine is back as it now is, at some cycle after `fromCycle`. If not, it runs towards `endCycle`. */
  private comesBack(fromCycle: number, endCycle: number): boolean {
    const { cpu, ram, markedRam } = this;
    const { pc, fingerprint } = cpu;
    markedRam.set(ram);
    this.disturbed = false;
    cpu.run(fromCycle);
    // A device may have brought the limit forward.
    if (this.disturbed) return false;
    cpu.stopAddress = pc;
    let found = false;
    for (cpu.run(endCycle); cpu.stopped && !this.disturbed; cpu.resume()) {
      found = cpu.fingerprint === fingerprint && sameWords(ram, markedRam);
      if (found || cpu.cycle >= endCycle) break;
    }
    cpu.stopAddress = -1;
    if (!found) cpu.resume();
    return found;
  }
}

/** Their length is a multiple of 4. */
function sameWords(a: Int32Array, b: Int32Array): boolean {
  for (let i = 0; i < a.length; i += 4) {
    if ((a[i] ^ b[i]) | (a[i + 1] ^ b[i + 1]) | (a[i + 2] ^ b[i + 2]) | (a[i + 3] ^ b[i + 3])) return false;
  }
  return true;
}
