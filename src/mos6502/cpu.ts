/**
 * An NMOS 6502: one bus access a cycle, dummy accesses included, and it can stop between any two.
 * Pins: IRQ, NMI, SO, RES and RDY.
 */
import * as state from "../base/state.js";
import { type Bus, Cause, Core, GUARDED_ADDRESS } from "./core.js";
import { I } from "./flags.js";
import { runCycles } from "./run-cycles.js";
import { type Allows, runInstructions } from "./run-instructions.js";
import { LONGEST_INSTRUCTION_CYCLES, MAX_PIECE_CYCLES } from "./spans.js";
import { Operation, STEP_MASK, STEPS_PER_OPCODE, Step, WRITES } from "./steps.js";
import { OPERATION, STEPS } from "./steps.tables.js";

export { type Bus, DEVICE } from "./core.js";

export const CPU_STATE = state.record({
  cycle: state.count,
  pc: state.u16,
  a: state.u8,
  x: state.u8,
  y: state.u8,
  s: state.u8,
  p: state.u8,
  irq: state.bool,
  nmiPending: state.bool,
  polls: state.int(0, 3),
  cause: state.int(Cause.Opcode, Cause.Reset),
  step: state.int(0, 256 * STEPS_PER_OPCODE - 1),
  addressBus: state.u16,
  dataBus: state.u8,
  held: state.u16,
  instructionAddress: state.u16,
});

export type CpuState = state.StateOf<typeof CPU_STATE>;

export class Cpu extends Core {
  constructor(bus: Bus) {
    super(bus);
    this.reset();
  }

  /** Whether the next cycle fetches an opcode from `pc`. */
  get betweenInstructions(): boolean {
    return this.step === 0;
  }

  /** Whether the next cycle starts the instruction at `pc`, and not an interrupt. */
  get aboutToExecute(): boolean {
    return this.step === 0 && (this.polls & 2) === 0 && this.cause !== Cause.Reset;
  }

  get stopped(): boolean {
    return this.pc === this.stopAddress && this.aboutToExecute;
  }

  /** The registers other than `pc`, and the interrupt logic, as one number to compare. */
  get fingerprint(): number {
    return (
      (this.a | (this.x << 8) | (this.y << 16) | (this.s << 24)) * 2 ** 12 +
      (this.p << 4) +
      (this.polls << 1) +
      Number(this.irq)
    );
  }

  get jammed(): boolean {
    return (STEPS[this.step] & STEP_MASK) === Step.Jammed;
  }

  private get writesNext(): boolean {
    return STEPS[this.step] >= WRITES && this.cause !== Cause.Reset;
  }

  /** Starts the seven cycles of the reset sequence. */
  reset(): void {
    this.cause = Cause.Reset;
    this.nmiPending = false;
    this.step = this.held = 0;
    this.addressBus = this.pc;
  }

  /** A falling edge on NMI. */
  nmi(): void {
    this.nmiPending = true;
  }

  /** Drops what the CPU is doing, a reset or a jam too, and goes on at `address`. */
  jump(address: number): void {
    this.pc = this.addressBus = address;
    this.step = this.held = this.polls = 0;
    this.cause = Cause.Opcode;
    // A debugger may go anywhere.
    if (address >= GUARDED_ADDRESS) this.instructionAddress = Math.max(this.instructionAddress, this.trustedAddress);
  }

  /** For a device, during an access: makes `run` return once `cycle` is reached, and at the soonest after this access. */
  endRunAt(cycle: number): void {
    if (cycle < this.limitCycle) this.limitCycle = cycle;
  }

  /** Runs until `limitCycle`, or until an instruction ends and leaves it `stopped`. */
  run(limitCycle: number): void {
    this.limitCycle = limitCycle;
    this.resume();
  }

  /** Goes on with a run that stopped. */
  resume(): void {
    const handOverCycles = this.takesShortcuts ? LONGEST_INSTRUCTION_CYCLES : MAX_PIECE_CYCLES;
    if (this.cycle >= this.overflowCycle) this.p |= this.takeOverflow(this.cycle);
    while (this.cycle < this.limitCycle) {
      const roomy = this.step === 0 && this.limitCycle - this.cycle >= LONGEST_INSTRUCTION_CYCLES;
      if (!(roomy && this.takesShortcuts && runInstructions(this, undefined))) runCycles(this, handOverCycles);
      if (this.cycle >= this.overflowCycle) this.p |= this.takeOverflow(this.cycle);
      if (this.stopped) break;
    }
  }

  /** Like `run`, with RDY low: the CPU goes on while it writes, and then waits at its next read. */
  runUnready(limitCycle: number): void {
    if (this.writesNext) {
      this.run(this.cycle + 1);
      return;
    }
    // The waiting cycle polls for interrupts over and over, and a CLI or SEI has changed the flag by its second time.
    const operation = this.step === 0 ? Operation.Nop : OPERATION[this.step >> 3];
    const isMasked = operation === Operation.Sei || (operation !== Operation.Cli && (this.p & I) !== 0);
    if (this.nmiPending || (this.irq && !isMasked)) this.polls |= 1;
    this.cycle = limitCycle;
  }

  /**
   * Goes some way towards `limitCycle`: whole instructions if it can, and else a cycle. False if it has not moved,
   * since the limit is near or it would touch a device in a way that is not allowed.
   */
  stepWithin(limitCycle: number, allows: Allows): boolean {
    if (!this.takesShortcuts || limitCycle - this.cycle < LONGEST_INSTRUCTION_CYCLES || this.stopped) return false;
    const { bus, addressBus, step } = this;
    this.limitCycle = limitCycle;
    if (step !== 0 || !runInstructions(this, allows)) {
      const writes = this.writesNext;
      const isPlain =
        (writes ? bus.writePages : bus.readPages)[addressBus >> 8] >= 0 && !(writes && addressBus < this.trappedBytes);
      // SHA and its kin may write somewhere else than they have said.
      const isStray = writes && OPERATION[step >> 3] >= Operation.Sha && OPERATION[step >> 3] <= Operation.Tas;
      const jams = (STEPS[step] & STEP_MASK) === Step.Jam || this.jammed;
      if (isStray || jams || !(isPlain || allows(addressBus, writes, -1))) return false;
      this.limitCycle = this.cycle + 1;
      runCycles(this, 0);
    }
    if (this.cycle >= this.overflowCycle) this.p |= this.takeOverflow(this.cycle);
    return true;
  }

  save(): CpuState {
    return {
      cycle: this.cycle,
      pc: this.pc,
      a: this.a,
      x: this.x,
      y: this.y,
      s: this.s,
      p: this.p,
      irq: this.irq,
      nmiPending: this.nmiPending,
      polls: this.polls,
      cause: this.cause,
      step: this.step,
      addressBus: this.addressBus,
      dataBus: this.dataBus,
      held: this.held,
      instructionAddress: this.instructionAddress,
    };
  }

  restore(saved: CpuState): void {
    this.cycle = saved.cycle;
    this.pc = saved.pc;
    this.a = saved.a;
    this.x = saved.x;
    this.y = saved.y;
    this.s = saved.s;
    this.p = saved.p;
    this.irq = saved.irq;
    this.nmiPending = saved.nmiPending;
    this.polls = saved.polls;
    this.cause = saved.cause;
    this.step = saved.step;
    this.addressBus = saved.addressBus;
    this.dataBus = saved.dataBus;
    this.held = saved.held;
    this.instructionAddress = saved.instructionAddress;
  }
}
